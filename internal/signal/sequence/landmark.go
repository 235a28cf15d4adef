package sequence

import (
	"cmp"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"math"
	"math/bits"
	"slices"
	"time"
)

// Samples with the stamps of time that has been counted are either a second delivery, or new ones from a
// clock that went back. Only their content can tell which. So the history keeps landmarks, which are
// the prints of short stretches of samples. These limits are the project's choice.
const (
	stretchSamples = 16
	landmarkNs     = int64(time.Second) // between the newest landmarks
	// Older landmarks are up to 1/thinning of their age apart. Twenty years then need about 1,600.
	thinning = 32
	// The landmarks are thinned each time that there are this many more.
	thinEvery = 64
)

// Stretch is a rolling print of the last stretchSamples samples. It does not depend on their stamps,
// or on how they were cut into blocks.
type Stretch struct {
	Sum     uint64 // each sample shifts it by 64/stretchSamples bits, so older ones drop out
	Changes uint16 // a bit for each sample that differs from the one before
	Last    uint64
	EdgeNs  int64
	Samples int
}

func (s *Stretch) push(p *Piece, i int) {
	var sample uint64
	if p.Values != nil {
		sample = uint64(math.Float32bits(float32(p.Values[i]))) // as in the binary payload
	} else {
		sample, s.EdgeNs = uint64(p.TimesNs[i]-s.EdgeNs), p.TimesNs[i]
	}
	if s.Changes <<= 1; sample != s.Last {
		s.Changes |= 1
	}
	mixed := sample * goldenRatio
	s.Sum, s.Last = s.Sum<<(64/stretchSamples)+(mixed^mixed>>29)*goldenRatio, sample
	s.Samples = min(s.Samples+1, stretchSamples+1)
}

// after moves the stretch to the end of a piece, and returns it. It returns none for a piece without samples.
// A stretch does not reach back over a seam, where samples may be missing.
func (s *Stretch) after(p *Piece, seam bool) Stretch {
	if seam || p.Break != None {
		*s = Stretch{}
	}
	count := samplesIn(p)
	if count == 0 {
		return Stretch{}
	}
	for i := max(0, count-stretchSamples-1); i < count; i++ {
		s.push(p, i)
	}
	return *s
}

func samplesIn(p *Piece) int { return max(len(p.Values), len(p.TimesNs)) }

// whole needs one more sample than the stretch holds, because the first edge gives no interval.
func (s *Stretch) whole() bool { return s.Samples > stretchSamples }

// lively tells whether the samples change enough not to come again by chance.
func (s *Stretch) lively() bool { return bits.OnesCount16(s.Changes) >= stretchSamples/2 }

func (s *Stretch) print() uint32 { return uint32(s.Sum >> 32) }

// Landmark is the print of the stretch that ended at a time.
type Landmark struct {
	TimeNs int64
	Print  uint32
}

// Landmarks are in the order of time. Their text form is a stored format.
type Landmarks []Landmark

// MarshalText packs the landmarks, since every checkpoint holds them.
func (l Landmarks) MarshalText() ([]byte, error) {
	packed, err := binary.Append(nil, binary.LittleEndian, []Landmark(l))
	return base64.StdEncoding.AppendEncode(nil, packed), err
}

// UnmarshalText reads what MarshalText wrote.
func (l *Landmarks) UnmarshalText(text []byte) error {
	packed, err := base64.StdEncoding.AppendDecode(nil, text)
	if err != nil {
		return err
	}
	size := binary.Size(Landmark{})
	if len(packed)%size != 0 {
		return errors.New("the list of landmarks is cut short")
	}
	*l = make(Landmarks, len(packed)/size)
	_, err = binary.Decode(packed, binary.LittleEndian, []Landmark(*l))
	return err
}

// from returns the index of the first landmark at that time or later.
func (l Landmarks) from(timeNs int64) int {
	i, _ := slices.BinarySearchFunc(l, timeNs, func(m Landmark, ns int64) int { return cmp.Compare(m.TimeNs, ns) })
	return i
}

// with returns the landmarks after newly counted time, which ended with the stretch if that is whole. Those that an earlier
// use of the same time has left there are dropped.
func (l Landmarks) with(counted Span, s Stretch) Landmarks {
	if counted.UntilNs < counted.FromNs {
		return l
	}
	at := l.from(counted.FromNs)
	l = slices.Delete(l, at, l.from(counted.UntilNs+1))
	if !s.whole() || at > 0 && counted.UntilNs-l[at-1].TimeNs < landmarkNs {
		return l
	}
	if l = slices.Insert(l, at, Landmark{counted.UntilNs, s.print()}); len(l)%thinEvery == 0 {
		return l.thinned(counted.UntilNs)
	}
	return l
}

// thinned keeps most landmarks where a clock is likely to go back to: shortly before the present, and
// near the earliest time, at which a gateway with no battery starts each time.
func (l Landmarks) thinned(nowNs int64) Landmarks {
	firstNs, lastNs, kept := l[0].TimeNs, l[len(l)-1].TimeNs, l[:1]
	for i := 1; i < len(l)-1; i++ {
		timeNs := l[i].TimeNs
		ageNs := min(timeNs-firstNs, lastNs-timeNs, max(nowNs-timeNs, timeNs-nowNs))
		if l[i+1].TimeNs-kept[len(kept)-1].TimeNs > ageNs/thinning {
			kept = append(kept, l[i])
		}
	}
	return append(kept, l[len(l)-1])
}
