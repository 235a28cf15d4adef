package csvout

import (
	"math"
	"strings"
	"testing"
)

func TestTextStaysTextAndNumbersStayNumbers(t *testing.T) {
	var out strings.Builder
	w := New(&out)
	w.Header("id", "order 6", "6")
	w.Text("=1+1", " @x", "-aft", "007", "1-2", "1E5", "MAR1", "a,b", "").EndRow()
	w.Float(-1.5, math.NaN(), 1766311200.25).Fixed(2.345678, 2).Int(-3).EndRow()
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	want := "id,order 6,6\n'=1+1,' @x,'-aft,'007,'1-2,'1E5,'MAR1,\"a,b\",\n-1.5,,1766311200.25,2.35,-3\n"
	if out.String() != want {
		t.Errorf("got\n%swant\n%s", out.String(), want)
	}
}
