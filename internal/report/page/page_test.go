package page

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/adprof/adprof/internal/report"
	"github.com/adprof/adprof/internal/tune"
	"github.com/adprof/adprof/runtime/profile"
)

// sample returns the report of 20 steps that each call all the other sites. Each
// name, and the source, ends in suffix. The front inhibits one site after another.
func sample(t *testing.T, sites int, suffix string) Report {
	source := filepath.Join(t.TempDir(), "ice.go")
	if err := os.WriteFile(source, []byte("package ice\n\tfluxFwd(t, u) // "+suffix+"\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	p := &profile.Profile{RoundTrips: 1, TimeNS: int64(sites*sites) * 1e6}
	r := Report{Files: report.Files{{Path: "a.out" + suffix, Profile: p}}}
	var calls []profile.Item
	for i := range sites {
		s := profile.Site{ID: fmt.Sprintf("ice.Glacier.step/Glacier.flux%d#1%s", i, suffix), File: "ice.go" + suffix, Line: 2, Calls: 20, DeltaTimeNS: -int64(sites-i) * 1e6}
		n := profile.Node{Kind: profile.Call, Site: i, Snapshot: 100, Bytes: int64(i+1) * 1000}
		if i == sites-1 {
			n.Items = calls
		}
		p.Sites, p.Tree.Nodes, calls = append(p.Sites, s), append(p.Tree.Nodes, n), append(calls, profile.Item{Node: i, Count: 1})
		r.Sites = append(r.Sites, report.Site{ID: s.ID, File: s.File, Path: source, Line: 2, Memory: []string{"u[:]" + suffix}})
	}
	p.Tree.Nodes, p.Tree.Roots = append(p.Tree.Nodes, profile.Node{Items: []profile.Item{{Node: sites - 1, Count: 20}}}), []int{sites}
	p.PeakBytes, _ = p.Evaluate(profile.Schedule{})
	schedule, ids := profile.Schedule{Inhibited: map[string]bool{}}, []string{}
	for i, s := range p.Sites {
		peak, time := p.Evaluate(schedule)
		r.Front.Points = append(r.Front.Points, tune.Result{Inhibit: ids, PeakBytes: peak, TimeNS: time})
		schedule.Inhibited[s.ID], ids = true, append(ids, s.ID)
		alone, _ := p.Evaluate(profile.Schedule{Inhibited: map[string]bool{s.ID: true}})
		p.Sites[i].DeltaPeakBytes = alone - p.PeakBytes
	}
	return r
}

func TestPage(t *testing.T) {
	ctx := startBrowser(t)
	for name, test := range map[string]func(browser){
		"point": choosingAPoint, "budget": typingABudget, "table": sortingAndFiltering,
		"flames": zoomingAFlame, "loops": showingShapes, "markup": namesStayText, "layout": fittingTheScreen, "empty": nothingToShow,
	} {
		t.Run(name, func(t *testing.T) { test(browser{t, ctx}) })
	}
}

const command = `byID("choice").hidden ? "none" : byID("command").textContent`

func choosingAPoint(b browser) {
	r := sample(b.T, 5, "")
	r.Arguments = []string{"a.out", "it's.out"}
	r.Current = r.Files.Predict(tune.Schedule{Inhibited: map[string]bool{r.Sites[4].ID: true}})
	b.open(r, 1200)
	b.expect(`[...document.querySelectorAll("text.mark")].map((e) => e.textContent)`, "profiled,current,peak 11.2 kB")
	b.do(chromedp.Click(chromedp.CSS(".point:nth-of-type(3)")))
	b.expect(command, fmt.Sprintf(`adprof tune --budget %dB a.out 'it'\''s.out'`, r.Front.Points[2].PeakBytes))
	b.expect(`[...byID("changes").children].map((e) => e.textContent)`, strings.Join(r.Front.Points[2].Inhibit, ","))
}

func showingShapes(b browser) {
	r := sample(b.T, 2, "")
	r.Front.Points[1].Loops, r.Front.Points[1].Snapshots = tune.Shapes{"a": {Snapshots: 3, Block: 4}, "b": {Tail: 7}}, map[string]int{"a": 3}
	r.Front.Points[1].ErrorNS = 2e6
	b.open(r, 1200)
	b.do(chromedp.Click(chromedp.CSS(".point:nth-of-type(2)")))
	b.expect(`[...byID("changes").children].map((e) => e.textContent).join(";")`, "snapshots of a: 3, with 4 steps taped at a time;inhibit every site in the last 7 steps of b;"+r.Sites[0].ID)
	b.expect(`byID("verdict").textContent.includes("± 2.0 ms")`, "true")
}

func zoomingAFlame(b browser) {
	const widths = `[...document.querySelectorAll("#flames > .flame:first-of-type button")].map((e) => Math.round(6 * e.offsetWidth / byID("flames").offsetWidth))`
	b.open(sample(b.T, 3, ""), 1200)
	b.expect(widths, "6,6,3,2") // The last site takes 1 ms itself, and the two within it 3 and 2.
	b.do(chromedp.Click(chromedp.CSS(`#flames button[title*="flux1"]`)))
	b.expect(widths, "6,6,0,6")
}

func typingABudget(b browser) {
	r := sample(b.T, 5, "")
	b.open(r, 1200)
	b.enter("budget", "2 GB")
	b.expect(command, "adprof tune --budget 2GB")
	b.expect(`byID("count").textContent`, "It inhibits 4 sites")
	b.enter("budget", "1k")
	b.expect(command, "none")
	b.expect(`byID("verdict").textContent`, "No point fits. The least peak is 11.2 kB (11200 bytes).")
	for _, text := range []string{"4096", "4096B", "1.5 GiB", "200m", "4.35kB", ".5k", "5.", "1.5X", "1.1 x", "", "x", ".", "1..2", "-1", "1e3", "2iB", "9999PB", "1; ls"} {
		want := "NaN"
		if n, err := tune.ParseBudget(text, r.Files[0].PeakBytes); err == nil {
			want = fmt.Sprint(n)
		}
		b.expect(fmt.Sprintf("parseBudget(%q)", text), want)
	}
}

func sortingAndFiltering(b browser) {
	const times = `[...document.querySelectorAll("tbody tr")].filter((r) => r.offsetHeight).map((r) => -parseInt(r.cells[1].textContent))`
	b.open(sample(b.T, 12, ""), 400)
	b.do(chromedp.Click(chromedp.CSS("th:nth-child(2) button")))
	b.expect(times, "12,11,10,9,8,7,6,5,4,3,2,1")
	b.do(chromedp.Click(chromedp.CSS("th:nth-child(2) button")))
	b.enter("filter", "FLUX1")
	b.expect(times, "1,2,11")
}

func namesStayText(b browser) {
	const markup = `</script></title><!--"'><u>&amp;</u>`
	r := sample(b.T, 3, markup)
	r.Arguments, r.Refusal = []string{markup}, errors.New(markup)
	b.open(r, 1200)
	b.enter("budget", "1G")
	b.expect(`document.querySelectorAll("u").length`, "0")
	b.expect(`document.querySelector(".source").textContent`, "fluxFwd(t, u) // "+markup)
	b.expect(`document.querySelector(".snapshot").textContent`, "u[:]"+markup)
	b.expect(`byID("changes").firstChild.textContent`, r.Sites[0].ID)
}

func fittingTheScreen(b browser) {
	for _, sites := range []int{5, 500} {
		b.open(sample(b.T, sites, ""), 1200)
		for _, width := range []int64{1200, 360} {
			b.do(chromedp.EmulateViewport(width, 900))
			b.expect(`void dispatchEvent(new Event("resize"))`, "undefined") // The browser's own may come later.
			b.expect(`document.documentElement.scrollWidth <= innerWidth`, "true")
			b.expect(`document.querySelectorAll("tbody tr").length`, fmt.Sprint(sites))
			b.expect(`document.querySelectorAll("#calls code").length`, fmt.Sprint(sites))
			for _, section := range []string{"header", "#calls"} {
				b.shoot(fmt.Sprintf("%d-sites-%d-%s", sites, width, strings.TrimPrefix(section, "#")), section)
			}
		}
	}
}

func nothingToShow(b browser) {
	r := Report{Files: report.Files{{Path: "a.out", Profile: &profile.Profile{RoundTrips: 1}}}}
	var err error
	if r.Front, err = (tune.Problem{Profiles: r.Files.ByRank()}).Front(context.Background()); err != nil {
		b.Fatal(err)
	}
	b.open(r, 1200)
	b.expect(`byID("sites").textContent.includes("No checkpointed call ran")`, "true")
	b.expect(`byID("front").innerHTML.includes("NaN")`, "false")
}
