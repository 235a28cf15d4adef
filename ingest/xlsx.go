package ingest

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/shaftwatch/shaftwatch/ingest/internal/delimited"
)

// openWorkbook writes one sheet out as text, a line for each row, and opens that.
func (r *Recording) openWorkbook() (err error) {
	if r.source.size > maxWorkbookBytes {
		return errLargeWorkbook
	}
	// The library indexes by numbers from the file, and not always with care.
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("the workbook is damaged: %v", fault)
		}
	}()
	book, err := excelize.OpenReader(io.NewSectionReader(r.source, 0, r.source.size),
		excelize.Options{UnzipSizeLimit: maxWorkbookBytes, UnzipXMLSizeLimit: maxWorkbookBytes})
	if err != nil && strings.Contains(err.Error(), "size exceeds") {
		return errLargeWorkbook
	} else if err != nil {
		return fmt.Errorf("this zip file is not an xlsx workbook that can be read: %w", err)
	}
	defer book.Close()
	sheet, text, err := chooseSheet(book, r.options.Sheet)
	if err != nil {
		return err
	}
	r.source.data, r.source.size = bytes.NewReader(text), int64(len(text))
	hints := delimited.Hints{Delimiter: '\t', Point: decimalPoints[r.options.Decimal], HeaderLine: r.options.HeaderLine}
	return r.openDelimited(fmt.Sprintf("xlsx, sheet %q", sheet), text, hints)
}

var errLargeWorkbook = fmt.Errorf("the workbook is larger than the limit of %d MiB unpacked: save the sheet as CSV", maxWorkbookBytes>>20)

// chooseSheet takes the sheet that is named, or else the only visible one that holds a table.
func chooseSheet(book *excelize.File, name string) (sheet string, text []byte, _ error) {
	sheets := book.GetSheetList()
	if len(sheets) == 0 {
		return "", nil, errors.New("this zip file is not an xlsx workbook: unpack it, or save the sheet as xlsx or CSV")
	}
	if i := slices.IndexFunc(sheets, func(s string) bool { return strings.EqualFold(s, name) }); i >= 0 {
		text, _, err := sheetText(book, sheets[i])
		return sheets[i], text, err
	} else if name != "" {
		return "", nil, fmt.Errorf("there is no sheet %q; the sheets are %q", name, sheets)
	}
	for _, s := range sheets {
		if visible, _ := book.GetSheetVisible(s); !visible {
			continue
		}
		content, numericRows, err := sheetText(book, s)
		switch {
		case err != nil:
			return "", nil, err
		case numericRows >= 2 && sheet != "":
			return "", nil, fmt.Errorf("both %q and %q hold numbers: set sheet", sheet, s)
		case numericRows >= 2:
			sheet, text = s, content
		case sheet == "" && len(content) > len(text):
			text = content
		}
	}
	return cmp.Or(sheet, sheets[0]), text, nil
}

var oneLine = strings.NewReplacer("\t", " ", "\r", " ", "\n", " ", `"`, `""`)

// sheetText takes numbers at their stored precision, not as the cell's format rounds them.
func sheetText(book *excelize.File, sheet string) (text []byte, numericRows int, _ error) {
	stored, err := book.Rows(sheet)
	if err != nil {
		return nil, 0, err
	}
	defer stored.Close()
	shown, err := book.Rows(sheet)
	if err != nil {
		return nil, 0, err
	}
	defer shown.Close()
	props, _ := book.GetWorkbookProps()
	for line := 1; stored.Next() && shown.Next(); line++ {
		values, err := stored.Columns(excelize.Options{RawCellValue: true})
		faces, faceErr := shown.Columns()
		if err = errors.Join(err, faceErr); err != nil {
			return nil, 0, fmt.Errorf("sheet %q, row %d: %w", sheet, line, err)
		}
		numeric := 0
		for i, value := range values {
			if v, err := strconv.ParseFloat(value, 64); err != nil {
				value = `"` + oneLine.Replace(value) + `"`
			} else if numeric = 1; i < len(faces) && dateFace.MatchString(faces[i]) {
				value = serialText(v, props.Date1904 != nil && *props.Date1904)
			} else if strings.Contains(value, ".") && !strings.ContainsAny(value, "eE") && i < len(faces) {
				value += "0" // so that 1.234 cannot pass for a thousand
			}
			text = append(append(text, value...), '\t')
		}
		if text, numericRows = append(text, '\n'), numericRows+numeric; len(text) > maxWorkbookBytes {
			return nil, 0, errLargeWorkbook
		}
	}
	return text, numericRows, stored.Error()
}

var dateFace = regexp.MustCompile(`\d:\d|\d[-/.]\w+[-/.]\d|\d[- ][A-Z][a-z]{2}\b.*\d`)

// serialText spells out a spreadsheet's count of days, which is good to a millisecond.
func serialText(days float64, from1904 bool) string {
	ms := int64(math.Round(min(max(days, 0), 1e5) * 86400e3))
	if days < 366 {
		return fmt.Sprintf("%d:%02d:%06.3f", ms/3600e3, ms/60e3%60, float64(ms%60e3)/1e3)
	}
	if from1904 {
		ms += 1462 * 86400e3
	}
	return strings.TrimSuffix(time.UnixMilli(ms+excelEpochNs/1e6).UTC().Format("2006-01-02T15:04:05.000"), "T00:00:00.000")
}
