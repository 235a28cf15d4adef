package decimal

import (
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

var grammar = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)

// FuzzParse holds the parser to strconv, and Scaled to exact fractions.
func FuzzParse(f *testing.F) {
	for _, seed := range []string{"0", "-.5", "+5.", "1e22", "1e23", "9007199254740993", "1766311200.000000001", "4.9e-324", "1e400",
		"0.000000000000000000000123", "123456789012345678901234", "18446744073709551616", "1e", "-", ".", "1,5", "0.0000000005"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		n, ok := Parse([]byte(text), '.')
		if ok != grammar.MatchString(text) {
			t.Fatalf("%q is a number: %v", text, ok)
		}
		if !ok || len(text) > 100 {
			return
		}
		want, _ := strconv.ParseFloat(text, 64)
		mantissa, _, _ := strings.Cut(strings.ToLower(text), "e")
		long := len(strings.TrimLeft(strings.Replace(mantissa, ".", "", 1), "+-0")) > 19
		if got := n.Float(); got != want && (!long || math.Nextafter(got, want) != want) {
			t.Fatalf("%q gives %v, want %v", text, got, want)
		}
		if size := math.Abs(want); size > 1e-30 && size < 1e30 {
			exact, _ := new(big.Rat).SetString(text)
			rounded, err := strconv.ParseInt(exact.Mul(exact, big.NewRat(1e9, 1)).FloatString(0), 10, 64)
			if got, fits := n.Scaled(9); !long && rounded != math.MinInt64 && (fits != (err == nil) || fits && got != rounded) {
				t.Fatalf("%q scales to %d, %v; want %d", text, got, fits, rounded)
			}
		}
	})
}

func TestAppendSeconds(t *testing.T) {
	for ns, want := range map[int64]string{0: "0.0", -1500000000: "-1.5", 1766311200000000001: "1766311200.000000001"} {
		if got := string(AppendSeconds(nil, ns)); got != want {
			t.Errorf("%d gives %s, want %s", ns, got, want)
		}
	}
}
