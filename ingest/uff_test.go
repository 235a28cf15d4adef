package ingest

import (
	"cmp"
	"fmt"
	"testing"
)

// uffDataset builds a dataset 58 that steps by 1 ms from 0.5 s.
type uffDataset struct {
	name, values              string
	function, ordinate, count int
	uneven                    bool
	byteOrder                 int // 1 or 2 for 58b
}

func (d uffDataset) text() string {
	id, spacing := "    58", 1
	if d.byteOrder > 0 {
		id = fmt.Sprintf("    58b%6d%6d%12d%12d     0     0           0           0", d.byteOrder, 2, 11, len(d.values))
	}
	if d.uneven {
		spacing = 0
	}
	axis := func(kind int, label, unit string) string {
		return fmt.Sprintf("%10d    0    0    0 %-20s %-20s\n", kind, label, unit)
	}
	return fmt.Sprintf("    -1\n%s\n%s\nNONE\nNONE\nNONE\nNONE\n", id, cmp.Or(d.name, "torque")) +
		fmt.Sprintf("%5d         0    0         0 NONE               0   0 NONE               0   0\n", cmp.Or(d.function, 1)) +
		fmt.Sprintf("%10d%10d%10d  5.00000E-01  1.00000E-03  0.00000E+00\n", cmp.Or(d.ordinate, 2), d.count, spacing) +
		axis(17, "Time", "s") + axis(1, "Torque", "kNm") + axis(0, "NONE", "NONE") + axis(0, "NONE", "NONE") + d.values + "    -1\n"
}

var uffVariants = func() map[string]string {
	single := uffDataset{count: 3, values: "  1.00000E+00 -2.00000E+00\n  3.00000E+00\n"}.text()
	// The bytes of a binary dataset may spell a closing mark.
	spectrum := uffDataset{name: "FRF", function: 4, ordinate: 5, count: 1, byteOrder: 1, values: "\n    -1\n"}.text()
	return map[string]string{
		"single":            single,
		"CRLF":              swap(single, "\n", "\r\n"),
		"gzip":              string(gzipped([]byte(single))),
		"touching fields":   uffDataset{count: 3, values: " 1.00000E+000-2.00000E+000 3.00000E+000 0.00000E+000\n"}.text(),
		"double":            uffDataset{count: 3, ordinate: 4, values: "  1.000000000000D+00 -2.000000000000D+00  3.000000000000D+00\n"}.text(),
		"uneven":            uffDataset{count: 3, uneven: true, values: " 5.00E-01 1.0 5.01E-01 -2.0\n 5.02E-01 3.0\n"}.text(),
		"binary":            uffDataset{count: 3, byteOrder: 1, values: string(pack(little, []float32{1, -2, 3}))}.text(),
		"big-endian double": uffDataset{count: 3, byteOrder: 2, ordinate: 4, values: string(pack(big, []float64{1, -2, 3}))}.text(),
		"uneven binary":     uffDataset{count: 3, byteOrder: 1, ordinate: 4, uneven: true, values: string(pack(little, []float64{0.5, 1, 0.501, -2, 0.502, 3}))}.text(),
		"among others":      "    -1\n   164\n         1SI\n    -1\n" + spectrum + uffDataset{name: "speed", count: 1, values: " 9.0\n"}.text() + single,
	}
}()

func TestUFFVariants(t *testing.T) {
	for name, file := range uffVariants {
		t.Run(name, func(t *testing.T) {
			if got := mustLoad(t, file, "torque").wantValues(t, 1, -2, 3).wantEven(t, 5e8, 1000); got.Unit != "kNm" {
				t.Errorf("the unit is %q", got.Unit)
			}
		})
	}
	mustLoad(t, uffVariants["among others"], "1").wantValues(t, 9).wantWarning(t, `"FRF" is not a time history`)
}

func TestUFFThatIsCutShort(t *testing.T) {
	for _, name := range []string{"single", "binary"} {
		file := uffVariants[name]
		mustLoad(t, file[:len(file)-9], "torque").wantValues(t, 1, -2).wantWarning(t, "holds 2 of 3 values")
	}
}

func TestBadUFFIsRefused(t *testing.T) {
	for want, file := range map[string]string{
		"claims 11700000000 bytes":     uffDataset{count: 9e8, values: " 1.0\n"}.text(),
		"claims 3600000000 bytes":      uffDataset{count: 9e8, byteOrder: 1, values: "1234"}.text(),
		`line 15: "x" is not a number`: uffDataset{count: 2, values: " 1.0\n x\n"}.text(),
		"more values than the 1":       uffDataset{count: 1, values: " 1.0\n 2.0\n"}.text(),
		"no time history":              uffDataset{count: 1, function: 2, values: " 1.0\n"}.text(),
		"ends inside the header":       uffVariants["single"][:60],
	} {
		_, err := load(file, Options{}, "torque", Selection{})
		wantError(t, err, want)
	}
}
