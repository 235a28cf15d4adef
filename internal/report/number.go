package report

import (
	"math"
	"strconv"
	"strings"
)

// Fixed writes a number with that many decimals, or Missing for NaN.
func Fixed(value float64, decimals int) string {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return Missing
	}
	text := strconv.FormatFloat(value, 'f', decimals, 64)
	if strings.Trim(text, "-0.") == "" {
		return strings.TrimPrefix(text, "-")
	}
	return text
}

// Digits writes a number with at least that many significant digits, and an exponent only if it is tiny.
func Digits(value float64, digits int) string {
	size := math.Abs(value)
	switch {
	case size == 0:
		return "0"
	case size < 1e-4:
		return strconv.FormatFloat(value, 'e', digits-1, 64)
	}
	return Fixed(value, max(0, digits-1-int(math.Floor(math.Log10(size)))))
}

// Exact writes a number that a person typed, such as an order or a diameter, without trailing zeros.
func Exact(value float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'e', 5, 64), 64) // its own output parses
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

// Optional is Fixed for a value that may not exist.
func Optional(value *float64, decimals int) string {
	if value == nil {
		return Missing
	}
	return Fixed(*value, decimals)
}
