package report

import (
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"regexp"

	files "github.com/adprof/adprof/internal/source/change"
	"github.com/adprof/adprof/internal/source/diag"
	"github.com/adprof/adprof/runtime/profile"
)

// openings matches the start of each form of report but pprof's.
var openings = regexp.MustCompile(`^(adprof: peak tape |PEAK STACK:| +base +now +change\s|\{\s*"version": \d+,\s*"peak_bytes"|(?s:<!doctype html>.*<title>adprof: ))`)

// Save writes a report to a file, whole or not at all. It replaces only a file that is empty or a report too.
func Save(path string, content []byte) error {
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && info.Size() > 0 && !isReport(path) && !isOutput(info) {
		return diag.New("-o "+path+" would overwrite a file that is not one of adprof's reports", "name another file, or remove that one first")
	}
	if !profile.IsRegular(path) {
		return os.WriteFile(path, content, 0o666)
	}
	return files.Set{{Path: path, Content: content}}.Apply()
}

// isOutput reports whether a file is standard output, under a name such as /dev/stdout.
func isOutput(info os.FileInfo) bool {
	out, err := os.Stdout.Stat()
	return err == nil && os.SameFile(info, out)
}

func isReport(path string) bool {
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	start, _ := io.ReadAll(io.LimitReader(f, 1<<10)) // What cannot be read is not known to be ours.
	if _, err := f.Seek(0, io.SeekStart); err == nil && !openings.Match(start) {
		if unzipped, err := gzip.NewReader(f); err == nil {
			samples, _ := io.ReadAll(io.LimitReader(unzipped, 256<<20))
			return bytes.Contains(samples, []byte(outermost))
		}
	}
	return openings.Match(start)
}
