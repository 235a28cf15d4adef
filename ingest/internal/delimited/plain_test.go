package delimited

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func tableOf(t interface{ Fatal(...any) }, head string) *parser {
	layout, err := Sniff([]byte(head), Hints{})
	if err != nil {
		t.Fatal(err)
	}
	return newParser(layout, Plan{Columns: []int{2}, Time: &Time{DateColumn: -1, Shift: 9, Multiple: 1}})
}

func parsed(p *parser, text string) *chunk {
	c := &chunk{text: []byte(text), maxRows: strings.Count(text, "\n") + 1}
	p.parse(c)
	return c
}

func TestPlainNumbersAreExact(t *testing.T) {
	p := tableOf(t, "time,skipped,stress\n0.5,1.5,2.5\n")
	rapid.Check(t, func(t *rapid.T) {
		cell := rapid.StringMatching(`-?[0-9]{1,6}(\.[0-9]{0,9})?`).Draw(t, "cell")
		text := "-1700000000.25,7," + cell + "\r\n"
		c := &chunk{text: []byte(text)}
		c.Resize(1, 1)
		if end := p.plainRows(c, 0, 0); end != len(text) {
			t.Fatalf("%q was not taken", text)
		}
		want, _ := strconv.ParseFloat(cell, 64)
		if got := c.Values[0][0]; math.Float64bits(got) != math.Float64bits(want) || c.StampsNs[0] != -1700000000_250000000 {
			t.Fatalf("%q gave %v at %d ns", text, got, c.StampsNs[0])
		}
	})
}

// The quick ways may leave a row to the general one, but must never read it differently.
func TestPlainRowsChangeNothing(t *testing.T) {
	quick, general := tableOf(t, "time,skipped,stress\n0.5,1.5,2.5\n"), tableOf(t, "time,skipped,stress\n0.5,1.5,2.5\n")
	general.fast = false
	const plain, odd = `-?[0-9]{1,3}\.[0-9]{4}`, `[-+ ]?[0-9]{1,11}(\.[0-9]{0,12})?(e-?[0-9])?|1\.23[/:]4|NaN|`
	cell := rapid.OneOf(rapid.StringMatching(plain), rapid.StringMatching(plain), rapid.StringMatching(odd))
	rapid.Check(t, func(t *rapid.T) {
		text := ""
		for range 6 {
			text += strings.Join(rapid.SliceOfN(cell, 3, 3).Draw(t, "row"), ",") + rapid.SampledFrom([]string{"\n", "\r\n", "\n\n"}).Draw(t, "end")
		}
		got, want := parsed(quick, text), parsed(general, text)
		if got.Len() != want.Len() || (got.err == nil) != (want.err == nil) {
			t.Fatalf("%q: %d rows and %v, want %d and %v", text, got.Len(), got.err, want.Len(), want.err)
		}
		for i := range want.Len() {
			a, b := got.Values[0][i], want.Values[0][i]
			if a != b && !(math.IsNaN(a) && math.IsNaN(b)) || got.StampsNs[i] != want.StampsNs[i] || got.Line(i) != want.Line(i) {
				t.Fatalf("%q: row %d is %v at %d ns on line %d", text, i, a, got.StampsNs[i], got.Line(i))
			}
		}
	})
}
