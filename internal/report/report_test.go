package report

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

func sample(name string) *Document {
	d := &Document{Title: "Report", Subtitle: name, Footer: "No class approval"}
	table := Table{Head: []string{"Row", "Stress τ1"}}
	for i := range 120 {
		table.Add(Plain, fmt.Sprintf("row-%d", i), "1.5")
	}
	d.Add(Banner{Bad, "FAIL", "Above τ2."}, Heading{Text: "Plant"}, Facts{{"SHA-256", strings.Repeat("0123456789abcdef", 12)}},
		List{"one"}, table, Signatures{"Surveyor"},
		Figure{Caption: "Curve", Chart: Chart{
			X: Axis{Label: "Speed"}, Y: Axis{Label: "Stress"}, Bands: []Band{{Name: "Barred", From: 1, To: 2, Color: PaleRed}},
			Series: []Series{{Name: name, Color: Blue, Points: []Point{{0, 1}, {1, 2}, {2, math.NaN()}, {3, math.Inf(1)}, {4, 1}}}},
			Labels: []Label{{Point{1, 2}, "peak"}}}},
		Figure{Caption: "Empty"},
		Figure{Caption: "Heat", Chart: Chart{Heat: &Heat{Rows: [][]float64{{0, 1}, {math.NaN(), 5}}, Unit: "MPa"}}})
	return d
}

// builtIn leaves out whatever fonts this machine has.
func builtIn(t *testing.T, path string) *Fonts {
	t.Helper()
	fonts, err := LoadFonts(path)
	if err != nil {
		t.Fatal(err)
	}
	fonts.candidates = nil
	return fonts
}

// pdfText reads the PDF back with Poppler.
func pdfText(t *testing.T, d *Document, fonts *Fonts) string {
	t.Helper()
	if _, err := exec.LookPath("pdftotext"); err != nil {
		testenv.Missing(t, "pdftotext", err)
	}
	var pdf, complaints bytes.Buffer
	if err := d.WritePDF(&pdf, fonts); err != nil {
		t.Fatal(err)
	}
	cmd := exec.Command("pdftotext", "-layout", "-", "-")
	cmd.Stdin, cmd.Stderr = &pdf, &complaints
	text, err := cmd.Output()
	if err != nil || complaints.Len() > 0 {
		t.Fatalf("pdftotext: %v %s", err, &complaints)
	}
	return string(text)
}

func TestPDFKeepsEveryRowAndRepeatsTheHead(t *testing.T) {
	text := pdfText(t, sample("Академик Фёдоров"), builtIn(t, ""))
	pages := strings.Count(text, "\f")
	for _, want := range []string{"Академик Фёдоров", "Above τ2.", "row-0", "row-119", "Surveyor", "peak", fmt.Sprintf("Page %d of %d", pages, pages)} {
		if !strings.Contains(text, want) {
			t.Errorf("the PDF lacks %q", want)
		}
	}
	if rows, heads, footers := strings.Count(text, "row-"), strings.Count(text, "Stress τ1"), strings.Count(text, "No class approval"); rows != 120 || heads != 3 || footers != pages {
		t.Errorf("%d rows, %d heads, %d footers on %d pages", rows, heads, footers, pages)
	}
}

func TestPDFKeepsNotesAndSignaturesWithWhatTheyBelongTo(t *testing.T) {
	for filler := 34; filler < 56; filler++ { // moves both across the foot of a page
		d := &Document{}
		d.Add(List(slices.Repeat([]string{"filler"}, filler)), Table{Head: []string{"Damage"}, Rows: []Row{{Cells: []string{"last-row"}}}},
			Paragraph{Text: "its-note", Note: true}, Heading{Text: "Signatures"}, Paragraph{Text: "statement"}, Signatures{"Surveyor"})
		for page := range strings.SplitSeq(pdfText(t, d, builtIn(t, "")), "\f") {
			if has := func(s string) bool { return strings.Contains(page, s) }; has("last-row") != has("its-note") || has("statement") != has("Surveyor") {
				t.Errorf("after %d lines a page break splits them", filler)
			}
		}
	}
}

func TestMissingGlyphNamesAFont(t *testing.T) {
	var pdf bytes.Buffer
	err := sample("한바다").WritePDF(&pdf, builtIn(t, ""))
	if err == nil || !strings.Contains(err.Error(), "NanumGothic.ttf") || pdf.Len() > 0 {
		t.Errorf("error %v after %d bytes, want the font's name and no file", err, pdf.Len())
	}
}

func TestSuppliedFontPrintsKorean(t *testing.T) {
	const path = "/usr/share/fonts/truetype/nanum/NanumGothic.ttf"
	if _, err := os.Stat(path); err != nil {
		testenv.Missing(t, "the package fonts-nanum", err)
	}
	// The second name is in decomposed letters, as macOS spells file names.
	if text := pdfText(t, sample("MV 한바다 \u1112\u1169"), builtIn(t, path)); !strings.Contains(text, "MV 한바다 호") {
		t.Errorf("the PDF lacks the name: %.200s", text)
	}
}

func TestUnusableFonts(t *testing.T) {
	for want, content := range map[string]string{"not .otf": "OTTO....", "damaged": "\x00\x01\x00\x00..."} {
		path := filepath.Join(t.TempDir(), "font")
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := LoadFonts(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
}

func TestHTMLIsEscapedAndSelfContained(t *testing.T) {
	d := sample(`<script>"한바다" & Co`)
	var out bytes.Buffer
	if err := d.WriteHTML(&out); err != nil {
		t.Fatal(err)
	}
	page := out.String()
	for _, banned := range []string{"<script", "<link", "src=", `href="http`, "url(", "NaN", "Inf"} {
		if strings.Contains(page, banned) {
			t.Errorf("the page holds %q", banned)
		}
	}
	if !strings.Contains(page, "한바다") || strings.Count(page, "<svg") != 3 {
		t.Error("the page lacks the name or a chart")
	}
	for _, b := range d.Blocks {
		if f, ok := b.(Figure); ok {
			var err error
			for decoder := xml.NewDecoder(bytes.NewReader(f.Chart.SVG())); err == nil; {
				_, err = decoder.Token()
			}
			if !errors.Is(err, io.EOF) {
				t.Errorf("%s: %v", f.Caption, err)
			}
		}
	}
}
