package schedule

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/adprof/adprof/internal/source/gosource"
)

const preamble = "# adprof's settings for this package. Its commands edit this file, and so may you."

// An entry is a key's value, as TOML, in a table. The top level is the table "".
type entry struct{ table, key string }

var versionEntry = entry{"", "version"}

func (v Values) entries() map[entry]string {
	e := map[entry]string{versionEntry: strconv.Itoa(version)}
	if v.Profile != nil {
		e[entry{"", "profile"}] = strconv.FormatBool(*v.Profile)
	}
	if len(v.Heads) > 0 {
		e[entry{"", "heads"}] = "[" + gosource.Joined(v.Heads, strconv.Quote) + "]"
	}
	if len(v.NoInline) > 0 {
		e[entry{"", "noinline"}] = "[" + gosource.Joined(v.NoInline, strconv.Quote) + "]"
	}
	if len(v.Ext) > 0 {
		e[entry{"", "ext"}] = "[" + gosource.Joined(v.Ext, strconv.Quote) + "]"
	}
	for _, t := range v.shapeTables() {
		for name, count := range *t.entries {
			e[entry{t.name, name}] = strconv.Itoa(count)
		}
	}
	if v.ProcessBudget != 0 {
		e[entry{"", "process_budget"}] = strconv.FormatInt(v.ProcessBudget, 10)
	}
	if v.Tuned {
		e[entry{"", "tuned"}] = "true"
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
	old, now := maps.Clone(s.stored), s.entries()
	// A file is not rewritten just to give it a version.
	if old[versionEntry] = now[versionEntry]; maps.Equal(old, now) {
		return s.raw
	}
	d := document(strings.Split(strings.TrimRight(strings.ReplaceAll(string(s.text()), "\r\n", "\n"), "\n"), "\n"))
	if s.raw == nil {
		d = document{preamble}
	}
	d = d.edited(s.stored, now)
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

// An assignment is a line that sets a key, cut around the value.
type assignment struct{ key, before, after string }

var assignmentForm = regexp.MustCompile(`^(\s*("[^"]*"|'[^']*'|[^\s=#"']+)\s*=\s*)(?:"[^"]*"|'[^']*'|\[.*\]|[^\s#]*)(.*)$`)

func parseAssignment(line string) (assignment, bool) {
	m := assignmentForm.FindStringSubmatch(line)
	if m == nil {
		return assignment{}, false
	}
	return assignment{strings.Trim(m[2], `"'`), m[1], m[3]}, true
}

// edited returns the document with the entries now in place of those that are old.
func (d document) edited(old, now map[entry]string) document {
	missing := maps.Clone(now)
	maps.DeleteFunc(missing, func(e entry, value string) bool { return old[e] == value })
	var out document
	table, start := "", 0
	for _, line := range d {
		if m := tableHeader.FindStringSubmatch(line); m != nil {
			// Blank lines and comments just before the next table belong to that.
			end := len(out)
			for end > start && (strings.TrimSpace(out[end-1]) == "" || strings.HasPrefix(out[end-1], "#")) {
				end--
			}
			out = slices.Insert(out, end, take(missing, table)...)
			table, start = m[1], len(out)+1
		} else if a, ok := parseAssignment(line); ok {
			e := entry{table, a.key}
			if value, changed := missing[e]; changed {
				line = a.before + value + a.after
				delete(missing, e)
			} else if old[e] != "" && now[e] == "" {
				continue
			}
		}
		out = append(out, line)
	}
	out = append(out, take(missing, table)...)
	for _, table := range []string{"schedule", "snapshots", "block", "tail", "steps"} {
		if lines := take(missing, table); len(lines) > 0 {
			out = slices.Concat(out, document{"", "[" + table + "]"}, lines)
		} else if hasTable(old, table) && !hasTable(now, table) {
			out = out.withoutEmpty(table)
		}
	}
	return out
}

func hasTable(entries map[entry]string, table string) bool {
	return slices.ContainsFunc(slices.Collect(maps.Keys(entries)), func(e entry) bool { return e.table == table })
}

// withoutEmpty takes out the header of a table that has no line left, and the blank line before it.
func (d document) withoutEmpty(table string) document {
	i := slices.Index(d, "["+table+"]")
	if i < 1 || d[i-1] != "" || i+1 < len(d) && d[i+1] != "" {
		return d
	}
	return slices.Delete(d, i-1, i+1)
}

// take removes a table's entries, and returns them as lines.
func take(entries map[entry]string, table string) (lines document) {
	for _, e := range slices.SortedFunc(maps.Keys(entries), compareEntries) {
		if e.table != table {
			continue
		}
		key := e.key
		if table != "" {
			key = strconv.Quote(key)
		}
		lines = append(lines, key+" = "+entries[e])
		delete(entries, e)
	}
	return lines
}
