package digest

import "strings"

// Specs returns the digest of what a TOML file says about externals: its key ext and its
// table externals. The runtime has no TOML parser, but none of the values is more than a name.
func Specs(src []byte) string {
	var kept []string
	table, entry := "", ""
	for _, line := range strings.Split(strings.TrimPrefix(string(src), "\ufeff"), "\n") {
		entry += withoutLayout(line)
		if strings.Count(entry, "[")+strings.Count(entry, "{") > strings.Count(entry, "]")+strings.Count(entry, "}") {
			continue
		}
		key := table + entry
		if strings.HasPrefix(entry, "[") {
			table = strings.Trim(entry, "[]") + "."
			key = table
		}
		if entry != "" && (strings.HasPrefix(key, "ext=") || strings.HasPrefix(key, "externals")) {
			kept = append(kept, strings.NewReplacer(",]", "]", ",}", "}").Replace(key))
		}
		entry = ""
	}
	return sum([]byte(strings.Join(kept, "\n")))
}

// withoutLayout returns a line of TOML without its comment, its quotes and the spaces outside those.
func withoutLayout(line string) string {
	var text strings.Builder
	var quote rune
	for _, r := range line {
		switch {
		case quote != 0 && r == quote:
			quote = 0
		case quote != 0:
			text.WriteRune(r)
		case r == '"' || r == '\'':
			quote = r
		case r == '#':
			return text.String()
		case r > ' ':
			text.WriteRune(r)
		}
	}
	return text.String()
}
