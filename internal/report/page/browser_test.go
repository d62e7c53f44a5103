package page

import (
	"bytes"
	"context"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
)

var screenshots = flag.String("screenshots", "", "save pictures of the pages in this `folder`")

// A browser is a tab of headless Chromium, whose methods end the test on an error.
type browser struct {
	*testing.T
	ctx context.Context
}

// startBrowser skips the test if there is no Chromium, except in CI.
func startBrowser(t *testing.T) context.Context {
	for _, name := range []string{"chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"} {
		path, err := exec.LookPath(name)
		if err != nil {
			continue
		}
		// The deadline only turns a hang into a failure.
		ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
		t.Cleanup(cancel)
		ctx, cancel = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path))...)
		t.Cleanup(cancel)
		ctx, cancel = chromedp.NewContext(ctx)
		t.Cleanup(cancel)
		browser{t, ctx}.do()
		return ctx
	}
	if os.Getenv("CI") != "" {
		t.Fatal("CI needs Chromium, which .ci/run installs")
	}
	t.Skip("Chromium is not on the PATH")
	return nil
}

func (b browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.Fatal(err)
	}
}

// open shows a report. A script's error, or an attempt to load anything, fails the test.
func (b browser) open(r Report, width int64) {
	b.Helper()
	var page bytes.Buffer
	if err := r.Write(&page); err != nil {
		b.Fatal(err)
	}
	// The listener must precede the page's own script.
	watched := bytes.Replace(page.Bytes(), []byte("<title>"), []byte(`<script>
		const faults = [];
		onerror = (message) => faults.push(message);
		addEventListener("securitypolicyviolation", (e) => faults.push(e.blockedURI));
	</script><title>`), 1)
	path := filepath.Join(b.TempDir(), "report.html")
	if err := os.WriteFile(path, watched, 0o666); err != nil {
		b.Fatal(err)
	}
	b.do(chromedp.EmulateViewport(width, 900), chromedp.Navigate("file://"+filepath.ToSlash(path)))
	b.expect(`faults`, "")
	b.Cleanup(func() { b.expect(`faults`, "") })
}

// expect checks the value of a JavaScript expression, as a string.
func (b browser) expect(expression, want string) {
	b.Helper()
	got, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+expression+")"))
	if err != nil || got != want {
		b.Errorf("%s\n got %q, %v\nwant %q", expression, got, err, want)
	}
}

// enter types text in place of what a field holds.
func (b browser) enter(id, text string) {
	b.Helper()
	b.expect(`byID("`+id+`").select()`, "undefined")
	b.do(chromedp.SendKeys(chromedp.ID(id), text))
}

// shoot saves a picture of the page from one section on, if pictures are wanted.
func (b browser) shoot(name, section string) {
	b.Helper()
	if *screenshots == "" {
		return
	}
	b.expect(`void document.querySelector("`+section+`").scrollIntoView()`, "undefined")
	picture, err := chromedp.Run(b.ctx, chromedp.CaptureScreenshot())
	if err == nil {
		err = os.WriteFile(filepath.Join(*screenshots, name+".png"), picture, 0o666)
	}
	if err != nil {
		b.Fatal(err)
	}
}
