package ingest

import (
	"archive/zip"
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

type sheet struct {
	name, corner string
	rows         [][]any
}

// workbook shows column C without decimals, as a tidy log might.
func workbook(sheets ...sheet) []byte {
	book := excelize.NewFile()
	whole, _ := book.NewStyle(&excelize.Style{NumFmt: 1})
	for _, s := range sheets {
		_, _ = book.NewSheet(s.name)
		_ = book.SetColStyle(s.name, "C", whole)
		column, top, _ := excelize.CellNameToCoordinates(s.corner)
		for i, row := range s.rows {
			cell, _ := excelize.CoordinatesToCellName(column, top+i)
			_ = book.SetSheetRow(s.name, cell, &row)
		}
	}
	file, err := book.WriteToBuffer()
	if err != nil {
		panic(err)
	}
	return file.Bytes()
}

func loadTable(file string, options Options) (*Table, error) {
	r, err := open("file", memorySource([]byte(file)), options)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	return r.table()
}

const specimens = "specimen,stress_MPa,failed\n1a,400.125,yes\n2,380,no\n#3,400,yes\n"

var specimenSheet = sheet{"Tests", "B3", [][]any{
	{"Fatigue tests, 2026"}, {}, {"Specimen", "Stress\n[MPa]", "Failed"}, {"1a", 400.125, "yes"}, {}, {2, "380", "no"}, {"#3", 400, "yes"},
}}

var tableVariants = map[string]string{
	"clean":          specimens,
	"decimal commas": swap(specimens, ",", ";", ".", ","),
	"spaces":         swap(specimens, ",", "   "),
	"titles":         "Steel 34CrNiMo6, batch 7\n\n" + swap(specimens, "_MPa,failed", ",failed\n,MPa,"),
	"remark":         specimens + "\nTested at 20 °C\n",
	"xlsx":           string(workbook(sheet{"Cover", "A1", [][]any{{"Report"}, {"Year", 2026}}}, specimenSheet)),
}

func TestTableVariants(t *testing.T) {
	for name, file := range tableVariants {
		t.Run(name, func(t *testing.T) {
			table, err := loadTable(file, Options{})
			if err != nil {
				t.Fatal(err)
			}
			stress, err := table.Find("stress")
			if err != nil {
				t.Fatal(err)
			}
			got := table.Channels()[stress].Unit
			for row := range table.Len() {
				v, err := table.Number(row, stress)
				got += fmt.Sprint(" ", table.Text(row, stress-1), ":", v, ":", table.Text(row, stress+1), ":", err)
			}
			if want := "MPa 1a:400.125:yes:<nil> 2:380:no:<nil> #3:400:yes:<nil>"; got != want {
				t.Errorf("got %s, want %s", got, want)
			}
		})
	}
}

func TestTableErrorsGiveTheRowAsTheUserSeesIt(t *testing.T) {
	for want, file := range map[string]string{"line 3": tableVariants["clean"], "line 8": tableVariants["xlsx"]} {
		table, err := loadTable(file, Options{})
		if err != nil {
			t.Fatal(err)
		}
		_, err = table.Number(1, len(table.Channels())-1)
		wantError(t, err, "file: "+want, `"no" is not a number`)
	}
}

func TestWorkbookAsARecording(t *testing.T) {
	rows := [][]any{{"Time", "Pressure [bar]", "Lift"}}
	for i := range 4 {
		rows = append(rows, []any{tenOClock.Add(time.Duration(i) * 5 * time.Second), 10 * i, 1.125 + float64(i)})
	}
	mustLoad(t, workbook(sheet{"Log", "A1", rows}), "lift").wantValues(t, 1.125, 2.125, 3.125, 4.125).wantEven(t, t0, 0.2)
}

func TestWorkbookRefusals(t *testing.T) {
	again := specimenSheet
	again.name = "Repeat"
	two := string(workbook(specimenSheet, again))
	if _, err := loadTable(two, Options{Sheet: "repeat"}); err != nil {
		t.Error(err)
	}
	_, err := loadTable(two, Options{})
	wantError(t, err, `both "Tests" and "Repeat" hold numbers: set sheet`)
	_, err = loadTable(two, Options{Sheet: "x"})
	wantError(t, err, `the sheets are ["Sheet1" "Tests" "Repeat"]`)

	for want, size := range map[string]uint64{"limit of 64 MiB": 5 << 30, "not an xlsx workbook": 0} {
		var file bytes.Buffer
		z := zip.NewWriter(&file)
		_, _ = z.CreateRaw(&zip.FileHeader{Name: "xl/worksheets/sheet1.xml", UncompressedSize64: size})
		z.Close()
		_, err = loadTable(file.String(), Options{})
		wantError(t, err, want)
	}
	_, err = loadTable("a\n"+strings.Repeat("1234567\n", 1<<19+1), Options{})
	wantError(t, err, "limit of 4 MiB")
}
