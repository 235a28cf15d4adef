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
		if n.Digits < 1e18 {
			n.Digits = n.Digits*10 + uint64(b[i]-'0')
		} else {
			n.Exp++
		}
	}
	if i < len(b) && b[i] == point {
		first++
		for i++; i < len(b) && b[i]-'0' <= 9; i++ {
			if n.Digits < 1e18 {
				n.Digits = n.Digits*10 + uint64(b[i]-'0')
				n.Exp--
			}
		}
	}
	if i == first {
		return Number{}, 0
	}
	if i+1 < len(b) && b[i]|0x20 == 'e' {
		exp, used := scanExponent(b[i+1:])
		if used > 0 {
			n.Exp += exp
			i += 1 + used
		}
	}
	return n, i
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

// Float returns the nearest float64, which is infinite if the number is too large.
func (n Number) Float() float64 {
	var v float64
	// Both operands are exact in the first two cases, so the result is rounded once.
	switch exact := n.Digits < 1<<53; {
	case exact && n.Exp <= 0 && n.Exp >= -22:
		v = float64(int64(n.Digits)) / floatPow10[-n.Exp]
	case exact && n.Exp > 0 && n.Exp <= 22:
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

// ScanShort is Scan, made faster for the numbers of up to 19 digits that fill a recording.
func ScanShort(b []byte, point byte) (n Number, length int) {
	i := 0
	if len(b) > 0 && b[0] == '-' {
		n.Negative = true
		i++
	}
	count := -i
	var digits uint64
	for ; i < len(b) && b[i]-'0' <= 9; i++ {
		digits = digits*10 + uint64(b[i]-'0')
	}
	if i < len(b) && b[i] == point {
		i++
		first := i
		for ; i < len(b) && b[i]-'0' <= 9; i++ {
			digits = digits*10 + uint64(b[i]-'0')
		}
		n.Exp = first - i
		count--
	}
	if count += i; uint(count-1) >= 19 || i < len(b) && b[i]|0x20 == 'e' {
		return Scan(b, point)
	}
	n.Digits = digits
	return n, i
}

// Finite returns the nearest float64, and whether there is one.
func (n Number) Finite() (float64, bool) {
	v := n.Float()
	return v, math.Abs(v) <= math.MaxFloat64
}
