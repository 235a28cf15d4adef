package report

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
)

// Format is a kind of file.
type Format string

// The formats, named as their file extensions.
const (
	HTML Format = "html"
	PDF  Format = "pdf"
)

// FormatOf tells the format from a file's name.
func FormatOf(path string) (Format, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".html", ".htm":
		return HTML, nil
	case ".pdf":
		return PDF, nil
	}
	return "", fmt.Errorf("the report's name %q must end in .html or .pdf", path)
}

// Write writes the document, or nothing if it cannot be made. fontPath, which may be empty, is for a PDF.
func (d *Document) Write(out io.Writer, format Format, fontPath string) error {
	if format == HTML {
		return d.WriteHTML(out)
	}
	fonts, err := LoadFonts(fontPath)
	if err != nil {
		return err
	}
	return d.WritePDF(out, fonts)
}

// Save writes the format that the name asks for. A file of that name is kept if the document cannot be made.
func (d *Document) Save(path, fontPath string) error {
	format, err := FormatOf(path)
	if err != nil {
		return err
	}
	var content bytes.Buffer
	if err := d.Write(&content, format, fontPath); err != nil {
		return err
	}
	return os.WriteFile(path, content.Bytes(), 0o666)
}

// CanSave finds, before long work, the usual reasons why Save would fail for a document that holds text.
func CanSave(path, fontPath, text string) error {
	format, err := FormatOf(path)
	if err != nil {
		return err
	}
	if _, err := os.Stat(filepath.Dir(path)); err != nil {
		return fmt.Errorf("cannot write the report: %w", err)
	}
	if format == HTML {
		return nil
	}
	fonts, err := LoadFonts(fontPath)
	if err != nil {
		return err
	}
	return fonts.Check(text)
}
