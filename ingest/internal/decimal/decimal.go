// Package decimal parses decimal numbers out of byte slices, exactly and without allocating.
package decimal

import (
	"math"
	"strconv"
)

var (
	floatPow10 = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14,
		1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22}
	intPow10 = [...]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14,
		1e15, 1e16, 1e17, 1e18, 1e19}
)

// Number is ±Digits × 10^Exp. It keeps the first 19 significant digits.
type Number struct {
	Digits   uint64
	Exp      int
	Negative bool
}

// Scan reads the number that b starts with, and returns its length, or 0 if there is none.
// point is the decimal separator.
func Scan(b []byte, point byte) (n Number, length int) {
	i := 0
	if len(b) > 0 && (b[0] == '-' || b[0] == '+') {
		n.Negative = b[0] == '-'
		i++
	}
	first := i
	for ; i < len(b) && b[i]-'0' <= 9; i++ {
		n.Digits = n.Digits*10 + uint64(b[i]-'0')
	}
	count := i - first
	if i < len(b) && b[i] == point {
		i++
		fraction := i
		for ; i < len(b) && b[i]-'0' <= 9; i++ {
			n.Digits = n.Digits*10 + uint64(b[i]-'0')
		}
		n.Exp = fraction - i
		count -= n.Exp
	}
	if count == 0 {
		return Number{}, 0
	}
	if count > 19 {
		n.Digits, n.Exp = leadingDigits(b[first:i], n.Exp)
	}
	if i+1 < len(b) && b[i]|0x20 == 'e' {
		if exp, used := scanExponent(b[i+1:]); used > 0 {
			n.Exp += exp
			i += 1 + used
		}
	}
	return n, i
}

// leadingDigits reads a mantissa again that may have overflowed.
func leadingDigits(mantissa []byte, exp int) (digits uint64, _ int) {
	for _, c := range mantissa {
		switch {
		case c-'0' > 9:
		case digits < 1e18:
			digits = digits*10 + uint64(c-'0')
		default:
			exp++
		}
	}
	return digits, exp
}

func scanExponent(b []byte) (exp, length int) {
	i := 0
	if b[0] == '-' || b[0] == '+' {
		i++
	}
	first := i
	for ; i < len(b) && b[i]-'0' <= 9; i++ {
		exp = min(exp*10+int(b[i]-'0'), 1e8)
	}
	if i == first {
		return 0, 0
	}
	if b[0] == '-' {
		exp = -exp
	}
	return exp, i
}

// Parse reads a number that fills b.
func Parse(b []byte, point byte) (Number, bool) {
	n, length := Scan(b, point)
	return n, length > 0 && length == len(b)
}

// Short returns the nearest float64 if one division gives it, as it does for most numbers in a
// recording: both operands are exact, so the result is rounded once. It is small enough to inline.
func (n Number) Short() (float64, bool) {
	if n.Digits >= 1<<53 || uint(-n.Exp) >= uint(len(floatPow10)) {
		return 0, false
	}
	v := float64(int64(n.Digits)) / floatPow10[-n.Exp]
	if n.Negative {
		v = -v
	}
	return v, true
}

// Float returns the nearest float64, which is infinite if the number is too large.
func (n Number) Float() float64 {
	v, short := n.Short()
	switch {
	case short:
		return v
	case n.Digits < 1<<53 && n.Exp > 0 && n.Exp < len(floatPow10):
		v = float64(int64(n.Digits)) * floatPow10[n.Exp]
	default:
		var buf [32]byte
		text := append(strconv.AppendUint(buf[:0], n.Digits, 10), 'e')
		v, _ = strconv.ParseFloat(string(strconv.AppendInt(text, int64(n.Exp), 10)), 64)
	}
	if n.Negative {
		return -v
	}
	return v
}

// Scaled returns the number times 10^shift, rounded to the nearest integer, if that fits an int64.
func (n Number) Scaled(shift int) (int64, bool) {
	v := n.Digits
	switch exp := n.Exp + shift; {
	case v < 1<<33 && uint(exp) <= 9:
		v *= intPow10[exp]
	case v == 0 || exp <= -len(intPow10):
		return 0, true
	case exp < 0:
		p := intPow10[-exp]
		v = v/p + v%p/(p/2)
	case exp >= len(intPow10) || float64(v)*floatPow10[exp] > 1e19:
		return 0, false
	default:
		v *= intPow10[exp]
	}
	if v > math.MaxInt64 {
		return 0, false
	}
	if n.Negative {
		return -int64(v), true
	}
	return int64(v), true
}

// AppendSeconds writes nanoseconds as decimal seconds, exactly.
func AppendSeconds(dst []byte, ns int64) []byte {
	u := uint64(ns)
	if ns < 0 {
		dst, u = append(dst, '-'), -u
	}
	dst = strconv.AppendUint(dst, u/1e9, 10)
	point := len(dst)
	dst = strconv.AppendUint(dst, 1e9+u%1e9, 10)
	dst[point] = '.'
	for len(dst) > point+2 && dst[len(dst)-1] == '0' {
		dst = dst[:len(dst)-1]
	}
	return dst
}
