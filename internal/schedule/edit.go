package schedule

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/adprof/adprof/internal/gosource"
)

const preamble = "# adprof's settings for this package. Its commands edit this file, and so may you."

// An entry is a key's value, as TOML, in a table. The top level is the table "".
type entry struct{ table, key string }

func (v Values) entries() map[entry]string {
	e := map[entry]string{{"", "version"}: strconv.Itoa(version)}
	if v.Profile != nil {
		e[entry{"", "profile"}] = strconv.FormatBool(*v.Profile)
	}
	if len(v.Heads) > 0 {
		e[entry{"", "heads"}] = "[" + gosource.Joined(v.Heads, strconv.Quote) + "]"
	}
	if len(v.Ext) > 0 {
		e[entry{"", "ext"}] = "[" + gosource.Joined(v.Ext, strconv.Quote) + "]"
	}
	for name, count := range v.Snapshots {
		e[entry{"snapshots", name}] = strconv.Itoa(count)
	}
	if v.Split {
		e[entry{"", "split"}] = "true"
	}
	if v.Default != Unset {
		e[entry{"", "default"}] = strconv.Quote(string(v.Default))
	}
	for name, state := range v.Schedule {
		e[entry{"schedule", name}] = strconv.Quote(string(state))
	}
	return e
}

// Content returns the file that holds s's present values, or nil if no file is needed.
func (s *Settings) Content() []byte {
	old, now := s.read.entries(), s.entries()
	if maps.Equal(old, now) {
		return s.raw
	}
	d := document(strings.Split(strings.TrimRight(strings.ReplaceAll(string(s.text()), "\r\n", "\n"), "\n"), "\n"))
	if s.raw == nil {
		d = document{preamble}
	}
	if s.read.Version == 0 {
		delete(old, entry{"", "version"})
	}
	for e := range old {
		if _, kept := now[e]; !kept {
			d.remove(e)
		}
	}
	for _, e := range slices.SortedFunc(maps.Keys(now), compareEntries) {
		if old[e] != now[e] {
			d.set(e, now[e])
		}
	}
	text := []byte(strings.Join(d, "\n") + "\n")
	if v, err := decode(text); err != nil || !maps.Equal(v.entries(), now) {
		text = s.rewrite()
	}
	return gosource.Like(s.raw, text)
}

func compareEntries(a, b entry) int {
	return cmp.Or(strings.Compare(a.table, b.table), slices.Index(keys, a.key)-slices.Index(keys, b.key), strings.Compare(a.key, b.key))
}

// rewrite is for a file laid out in some way that editing by lines does not
// follow, such as inline tables. Its old text is kept, as comments.
func (s *Settings) rewrite() []byte {
	text, _ := toml.Marshal(s.Values) // Values has nothing that TOML cannot hold.
	text = append(text, "\n# This file used to read:\n"...)
	for line := range strings.Lines(string(s.text())) {
		text = append(text, "# "+strings.TrimRight(line, "\r\n")+"\n"...)
	}
	return text
}

// A document is the lines of a TOML file.
type document []string

var tableHeader = regexp.MustCompile(`^\s*\[+\s*([^\]]*?)\s*\]`)

func assignment(key string) *regexp.Regexp {
	return regexp.MustCompile(`^(\s*["']?` + regexp.QuoteMeta(key) + `["']?\s*=\s*)("[^"]*"|'[^']*'|\[.*\]|[^\s#]*)(.*)$`)
}

// table returns the lines that hold a table's entries, and whether it exists.
func (d document) table(name string) (start, end int, ok bool) {
	ok = name == ""
	for i, line := range d {
		if m := tableHeader.FindStringSubmatch(line); m != nil && ok {
			return start, i, true
		} else if m != nil && m[1] == name {
			start, ok = i+1, true
		}
	}
	return start, len(d), ok
}

func (d document) find(e entry) int {
	start, end, ok := d.table(e.table)
	if i := slices.IndexFunc(d[start:end], assignment(e.key).MatchString); ok && i >= 0 {
		return start + i
	}
	return -1
}

func (d *document) remove(e entry) {
	if i := d.find(e); i >= 0 {
		*d = slices.Delete(*d, i, i+1)
	}
}

func (d *document) set(e entry, value string) {
	if i := d.find(e); i >= 0 {
		m := assignment(e.key).FindStringSubmatch((*d)[i])
		(*d)[i] = m[1] + value + m[3]
		return
	}
	if _, _, ok := d.table(e.table); !ok {
		*d = append(*d, "", "["+e.table+"]")
	}
	// Blank lines and comments just before the next table belong to that.
	start, end, _ := d.table(e.table)
	for next := end < len(*d); next && end > start && (strings.TrimSpace((*d)[end-1]) == "" || strings.HasPrefix((*d)[end-1], "#")); {
		end--
	}
	key := e.key
	if e.table != "" {
		key = strconv.Quote(key)
	}
	*d = slices.Insert(*d, end, key+" = "+value)
}
