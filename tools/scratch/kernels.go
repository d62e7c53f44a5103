package scratch

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// AddKernels copies the packages in some folders of the benchmarks' testdata, each of which has a function F and a
// point X, and returns their names. The main package gets a list of them, and must declare the type kernel.
func (m *Module) AddKernels(folders ...string) (names []string) {
	var imports, list strings.Builder
	for _, folder := range folders {
		dir := filepath.Join("tools", "bench", "testdata", folder)
		entries, err := os.ReadDir(dir)
		m.Fail(err)
		for _, e := range entries {
			name := e.Name()
			names = append(names, name)
			m.Fail(os.CopyFS(filepath.Join(m.Dir, name), os.DirFS(filepath.Join(dir, name))))
			m.Write(filepath.Join(name, "adprof.toml"), "heads = [\"F\"]\n")
			fmt.Fprintf(&imports, "import %s %q\n", name, Path+"/"+name)
			fmt.Fprintf(&list, "{%q, %[1]s.X, %[1]s.F, %[1]s.FAdj},\n", name)
		}
	}
	m.Write("list.go", fmt.Sprintf("package main\n\n%s\nvar kernels = []kernel{\n%s}\n", &imports, &list))
	return names
}
