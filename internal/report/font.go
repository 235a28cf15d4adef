package report

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/text/unicode/norm"
)

// typeface is a TrueType font.
type typeface struct {
	data []byte
	font *sfnt.Font
}

func parseTypeface(data []byte) (*typeface, error) {
	// The PDF library embeds TrueType outlines only.
	if !bytes.HasPrefix(data, []byte{0, 1, 0, 0}) && !bytes.HasPrefix(data, []byte("true")) {
		return nil, fmt.Errorf("it is not a single TrueType font; name a .ttf file, not .otf or .ttc")
	}
	f, err := sfnt.Parse(data)
	if err != nil {
		return nil, fmt.Errorf("it is damaged: %w", err)
	}
	return &typeface{data, f}, nil
}

func (t *typeface) has(r rune) bool {
	if t == nil || r > 0xFFFF { // the PDF library stops at the basic plane
		return false
	}
	glyph, err := t.font.GlyphIndex(nil, r)
	return err == nil && glyph != 0
}

// Fonts are the built-in font, which has Latin, Greek and Cyrillic, and others for the characters it lacks.
type Fonts struct {
	faces      []*typeface // the built-in one first
	candidates []string    // installed fonts not tried yet
}

// LoadFonts adds the font at path, if given, to the built-in one. Well-known installed fonts are tried after both.
func LoadFonts(path string) (*Fonts, error) {
	base, err := parseTypeface(liberationsansregular.TTF)
	if err != nil {
		return nil, fmt.Errorf("the built-in font: %w", err)
	}
	f := &Fonts{faces: []*typeface{base}, candidates: []string{
		"/usr/share/fonts/truetype/nanum/NanumGothic.ttf",
		"/usr/share/fonts/truetype/droid/DroidSansFallbackFull.ttf",
		"/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf",
		"/System/Library/Fonts/Supplemental/Arial Unicode.ttf",
	}}
	if windows := os.Getenv("SystemRoot"); windows != "" {
		f.candidates = append(f.candidates, filepath.Join(windows, "Fonts", "malgun.ttf"), filepath.Join(windows, "Fonts", "simhei.ttf"))
	}
	if path == "" {
		return f, nil
	}
	if err := f.add(path); err != nil {
		return nil, fmt.Errorf("font %s: %w", path, err)
	}
	return f, nil
}

func (f *Fonts) add(path string) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	face, err := parseTypeface(data)
	if err == nil {
		f.faces = append(f.faces, face)
	}
	return err
}

// find returns the index of a face that has r, or -1.
func (f *Fonts) find(r rune) int {
	for {
		if i := slices.IndexFunc(f.faces, func(t *typeface) bool { return t.has(r) }); i >= 0 || len(f.candidates) == 0 {
			return i
		}
		_ = f.add(f.candidates[0]) // most are not installed
		f.candidates = f.candidates[1:]
	}
}

// printable composes accents and Hangul, which macOS stores apart in file names, and drops what has no shape.
func printable(text string) []rune {
	var out []rune
	for _, r := range norm.NFC.String(text) {
		switch {
		case unicode.IsSpace(r) && r != '\u00a0':
			out = append(out, ' ')
		case !unicode.In(r, unicode.Cc, unicode.Cf, unicode.Variation_Selector):
			out = append(out, r)
		}
	}
	return out
}

// Check returns an error that names the font to supply if a PDF could not show text.
func (f *Fonts) Check(text string) error {
	for _, r := range printable(text) {
		if unicode.In(r, unicode.Arabic, unicode.Hebrew, unicode.Devanagari) {
			return fmt.Errorf("the PDF cannot set the script of %q; write the report as .html and print that", text)
		}
		if f.find(r) >= 0 {
			continue
		}
		font := "a TrueType font that has it"
		switch {
		case unicode.Is(unicode.Hangul, r):
			font = `a Korean font, such as NanumGothic.ttf (package fonts-nanum) or C:\Windows\Fonts\malgun.ttf`
		case unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana):
			font = "a Chinese or Japanese font, such as DroidSansFallbackFull.ttf (package fonts-droid-fallback)"
		}
		return fmt.Errorf("the PDF's fonts have no %q for %q: supply %s, with --font FILE or the vessel file's report.font; or write the report as .html", r, text, font)
	}
	return nil
}
