package columns

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
)

// column is the values of one field.
type column struct {
	values []int64
	// scale is for floats. Each is its value divided by scale, or with a scale of 0, has its value as its bits.
	scale int64
}

// setFloats stores floats as whole numbers if they all have few decimals, and as their bits otherwise.
func (c *column) setFloats(at func(int) float64) {
	for _, c.scale = range []int64{1, 100, 10000} {
		exact := true
		for i := 0; exact && i < len(c.values); i++ {
			c.values[i] = int64(math.Round(at(i) * float64(c.scale)))
			exact = math.Float64bits(c.float(i)) == math.Float64bits(at(i))
		}
		if exact {
			return
		}
	}
	c.scale = 0
	for i := range c.values {
		c.values[i] = int64(math.Float64bits(at(i)))
	}
}

func (c *column) float(i int) float64 {
	if c.scale == 0 {
		return math.Float64frombits(uint64(c.values[i]))
	}
	return float64(c.values[i]) / float64(c.scale)
}

// predictor makes a column's values small. The first value is taken from all, and then each pass takes
// from every value the one that lies lag before it. Overflow wraps, and so is undone exactly.
type predictor struct{ lag, passes int }

const maxPasses = 2

// shortest returns the predictor that suits a column best, and the bits of what it leaves.
func shortest(values []int64, period int) (best predictor, packed []byte) {
	rest := make([]int64, len(values))
	for _, p := range slices.Compact([]predictor{{1, 0}, {1, maxPasses}, {1, 1}, {max(period, 1), 1}}) {
		for i, v := range values {
			rest[i] = v - values[0]
		}
		for range p.passes {
			for i := len(rest) - 1; i >= p.lag; i-- {
				rest[i] -= rest[i-p.lag]
			}
		}
		if tried := pack(rest); packed == nil || len(tried) < len(packed) {
			best, packed = p, tried
		}
	}
	return best, packed
}

func (p predictor) undo(rest []int64, first int64) {
	for range p.passes {
		for i := p.lag; i < len(rest); i++ {
			rest[i] += rest[i-p.lag]
		}
	}
	for i := range rest {
		rest[i] += first
	}
}

// groupSize values share one width. A group is that width in a byte, and then each value in that many
// bits, lowest bit first, with its sign as the lowest. The last group is filled up with zeros.
const groupSize = 16

// widestShifted is the most bits that one load of eight bytes holds, wherever in a byte they begin.
// Wider values take all 64, and so begin at the start of a byte.
const widestShifted = 57

func pack(values []int64) (packed []byte) {
	for group := range slices.Chunk(values, groupSize) {
		var folded [groupSize]uint64
		width := 0
		for i, v := range group {
			folded[i] = uint64(v<<1 ^ v>>63)
			width = max(width, bits.Len64(folded[i]))
		}
		if width > widestShifted {
			width = 64
		}
		var buffer [groupSize*8 + 8]byte
		for i, v := range folded {
			at := buffer[i*width/8:]
			binary.LittleEndian.PutUint64(at, binary.LittleEndian.Uint64(at)|v<<(i*width%8))
		}
		packed = append(append(packed, byte(width)), buffer[:groupSize*width/8]...)
	}
	return packed
}

// unpack fills values, which are zero, and returns the bytes that follow them.
func unpack(values []int64, packed []byte) (rest []byte, ok bool) {
	var buffer [groupSize*8 + 8]byte
	for ; len(values) > 0; values = values[min(groupSize, len(values)):] {
		if len(packed) == 0 || packed[0] > 64 || len(packed) <= groupSize*int(packed[0])/8 {
			return nil, false
		}
		width := uint(packed[0])
		if packed = packed[1:]; width == 0 {
			continue
		}
		packed = packed[copy(buffer[:], packed[:groupSize*width/8]):]
		mask, at := uint64(1)<<width-1, uint(0)
		for i := range values[:min(groupSize, len(values))] {
			v := binary.LittleEndian.Uint64(buffer[at/8:]) >> (at % 8) & mask
			values[i], at = int64(v>>1)^-int64(v&1), at+width
		}
	}
	return packed, true
}
