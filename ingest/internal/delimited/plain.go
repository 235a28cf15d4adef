package delimited

import "encoding/binary"

// mostPlainDigits fit a float64 exactly, so that one division gives the nearest value.
const mostPlainDigits = 15

var powersOfTen = [mostPlainDigits + 1]int64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// plainRows is fastRows for the commonest rows, whose cells are all like -12.345, with no exponent and no spaces.
// With so few cases to tell apart, it is about twice as quick.
func (p *parser) plainRows(c *chunk, at int, line int32) int {
	for text := c.text; at < len(text); line++ {
		i := p.plainCells(c, at)
		if i < 0 {
			break
		}
		if text[i] == '\r' && i+1 < len(text) && text[i+1] == '\n' {
			i++
		}
		if text[i] != p.eol {
			break
		}
		c.lines[c.n] = line
		c.n++
		at = i + 1
	}
	return at
}

// plainCells stores the cells from i as row c.n, and returns where they end, or -1 if one is not plain.
func (p *parser) plainCells(c *chunk, i int) int {
	text := c.text
	for column, s := range p.steps {
		sign := int64(1)
		if text[i] == '-' {
			sign = -1
			i++
		}
		first := i
		var digits int64
		digits, i = moreDigits(0, text, i)
		count, decimals := i-first, 0
		if text[i] == s.point {
			i++
			first = i
			if four, ok := fourDigits(text[i:]); ok {
				digits, i = digits*1e4+four, i+4
			}
			digits, i = moreDigits(digits, text, i)
			decimals = i - first
		}
		if count += decimals; count == 0 || count > mostPlainDigits {
			return -1
		}
		if s.slot >= 0 {
			c.Values[s.slot][c.n] = float64(digits) / float64(sign*powersOfTen[decimals])
		} else if s.slot == slotTime {
			shift := p.Time.Shift - decimals
			if shift < 0 || shift > mostPlainDigits || digits >= plainTimeBounds[shift] {
				return -1
			}
			c.StampsNs[c.n] = sign * digits * powersOfTen[shift]
		}
		if text[i] == p.Delimiter {
			i++
		} else if column < len(p.steps)-1 {
			return -1
		}
	}
	return i
}

// plainTimeBounds holds MaxTimeNs over each power of ten.
var plainTimeBounds = func() (bounds [len(powersOfTen)]int64) {
	for i, power := range powersOfTen {
		bounds[i] = MaxTimeNs / power
	}
	return bounds
}()

// moreDigits appends the digits from text[i] on to a number, and returns where they end.
func moreDigits(number int64, text []byte, i int) (_ int64, end int) {
	for ; text[i]-'0' <= 9; i++ {
		number = number*10 + int64(text[i]-'0')
	}
	return number, i
}

// fourDigits reads the first four bytes at once, if all are digits.
func fourDigits(text []byte) (number int64, ok bool) {
	if len(text) < 4 {
		return 0, false
	}
	// Each byte of word is a digit's value. One above 9 sets its top bit, either as it is or when 118 is added.
	word := binary.LittleEndian.Uint32(text) ^ 0x30303030
	pairs := (word*10 + word>>8) & 0x00ff00ff
	return int64(pairs * (100<<16 + 1) >> 16), (word|(word+0x76767676))&0x80808080 == 0
}
