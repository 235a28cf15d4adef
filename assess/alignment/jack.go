package alignment

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Jack predicts a jack-up without friction, with the lift read at the jack.
type Jack struct {
	// CorrectionFactor is bearing load over jack load: −K(b,b)/K(b,j).
	CorrectionFactor float64
	// SeatedSlopeKNMM and ClearSlopeKNMM are the slopes of the curve while the bearing
	// shares the load and once the shaft is clear of it, with all other bearings loaded.
	SeatedSlopeKNMM, ClearSlopeKNMM float64
	// BearingLoadKN is the load before jacking. Unlike [Solution.ReactionsKN], it lets
	// the shaft rise off bearings that would have to pull it down.
	BearingLoadKN float64

	// withJack has the jack as its last support, just touching the shaft.
	withJack *Solution
}

// Jack places a jack at xMM, to weigh the bearing with that index.
func (l Line) Jack(bearing int, xMM float64) (*Jack, error) {
	plain, err := l.Solve()
	if err != nil {
		return nil, err
	}
	if bearing < 0 || bearing >= len(l.Bearings) {
		return nil, fmt.Errorf("the line has no bearing with index %d", bearing)
	}
	b := l.Bearings[bearing]
	if err := l.holds(fmt.Sprintf("the jack of %q", b.ID), xMM); err != nil {
		return nil, err
	}
	for _, other := range l.Bearings {
		if (other.XMM-b.XMM)*(other.XMM-xMM) <= 0 && other.XMM != b.XMM {
			return nil, fmt.Errorf("the jack of %q at x = %g mm stands at or beyond bearing %q", b.ID, xMM, other.ID)
		}
	}
	if math.Abs(xMM-b.XMM) < 2*minSpacingMM {
		// A jack under the bearing itself is the limit of one beside it.
		xMM = b.XMM + math.Copysign(2*minSpacingMM, l.lengthMM()/2-b.XMM)
	}

	lifts, reactions, err := plain.settle(-1, 0)
	if err != nil {
		return nil, err
	}
	rested := l
	rested.Bearings = slices.Clone(l.Bearings)
	for i, u := range lifts {
		rested.Bearings[i].OffsetMM += u
	}
	rest, err := rested.Solve()
	if err != nil {
		return nil, err
	}
	j := len(l.Bearings)
	l.Bearings = append(slices.Clone(l.Bearings), Bearing{ID: "jack", XMM: xMM, OffsetMM: rest.At(xMM).DeflectionMM})
	withJack, err := l.Solve()
	if err != nil {
		return nil, err
	}
	k := withJack.InfluenceKNMM
	if k[bearing][j] >= 0 {
		return nil, fmt.Errorf("a jack at x = %g mm takes no load off bearing %q", xMM, b.ID)
	}
	jack := &Jack{
		CorrectionFactor: -k[bearing][bearing] / k[bearing][j],
		SeatedSlopeKNMM:  k[j][j],
		BearingLoadKN:    reactions[bearing],
		withJack:         withJack,
	}
	if j > 2 { // on two bearings the lifted shaft only swings about the other
		// Equal to K(j,j) − K(b,j)²/K(b,b), whose terms cancel for a close jack.
		l.Bearings = slices.Delete(slices.Clone(l.Bearings), bearing, bearing+1)
		lifted, err := l.Solve()
		if err != nil {
			return nil, err
		}
		jack.ClearSlopeKNMM = lifted.InfluenceKNMM[j-1][j-1]
	}
	return jack, nil
}

// LoadKN is the jack's load at a lift. The shaft may leave any bearing and meet any
// top shell, so the curve has all its knees.
func (j *Jack) LoadKN(liftMM float64) (float64, error) {
	last := len(j.withJack.ReactionsKN) - 1
	_, reactions, err := j.withJack.settle(last, max(liftMM, 0))
	if err != nil {
		return 0, err
	}
	return reactions[last], nil
}

type contact int

const (
	seated contact = iota
	floating
	topped
)

var errTips = errors.New("the shaft would tip off its bearings: check the loads and the bearings' positions")

// settle lets the shaft leave the bearings that would have to pull, and returns its
// height above each one with the reactions. The support with index driven is held at
// liftMM. Changing the first wrong contact at each step is Murty's rule, which ends.
func (s *Solution) settle(driven int, liftMM float64) (lifts, reactions []float64, err error) {
	const slackKN, slackMM = 1e-6, 1e-9
	n := len(s.ReactionsKN)
	contacts := make([]contact, n)
	for range 50 * n {
		lifts = make([]float64, n)
		var free []int
		for i, c := range contacts {
			switch {
			case i == driven:
				lifts[i] = liftMM
			case c == topped:
				lifts[i] = s.line.Bearings[i].ClearanceMM
			case c == floating:
				free = append(free, i)
			}
		}
		if len(free) > n-2 {
			return nil, nil, errTips
		}
		if err := s.float(free, lifts); err != nil {
			return nil, nil, err
		}
		reactions = s.reactionsAfter(lifts)
		changed := false
		for i := 0; i < n && !changed; i++ {
			was, clearance := contacts[i], s.line.Bearings[i].ClearanceMM
			switch {
			case i == driven:
			case was == seated && reactions[i] < -slackKN, was == topped && reactions[i] > slackKN:
				contacts[i] = floating
			case was == floating && lifts[i] < -slackMM:
				contacts[i] = seated
			case was == floating && clearance > 0 && lifts[i] > clearance+slackMM:
				contacts[i] = topped
			}
			changed = contacts[i] != was
			if changed && contacts[i] == floating && len(free) == n-2 {
				s.swing(contacts, lifts, i, -reactions[i])
			}
		}
		if !changed {
			return lifts, reactions, nil
		}
	}
	return nil, nil, errTips
}

// swing turns a shaft that has only one support left about it, until it meets a shell.
// It moves upward at the support it has just left if push is positive.
func (s *Solution) swing(contacts []contact, lifts []float64, left int, push float64) {
	bearings := s.line.Bearings
	pivotMM := bearings[slices.IndexFunc(contacts, func(c contact) bool { return c != floating })].XMM
	first, meets, least := left, floating, math.Inf(1)
	for i, b := range bearings {
		switch rise := push * (b.XMM - pivotMM) / (bearings[left].XMM - pivotMM); {
		case rise < 0 && lifts[i]/-rise < least:
			first, meets, least = i, seated, lifts[i]/-rise
		case rise > 0 && b.ClearanceMM > 0 && (b.ClearanceMM-lifts[i])/rise < least:
			first, meets, least = i, topped, (b.ClearanceMM-lifts[i])/rise
		}
	}
	contacts[first] = meets
}

// float sets the lifts of the free supports so that they carry nothing.
func (s *Solution) float(free []int, lifts []float64) error {
	if len(free) == 0 {
		return nil
	}
	reactions := s.reactionsAfter(lifts)
	k, rhs := mat.NewDense(len(free), len(free), nil), mat.NewVecDense(len(free), nil)
	for r, i := range free {
		rhs.SetVec(r, -reactions[i])
		for c, j := range free {
			k.Set(r, c, s.InfluenceKNMM[i][j])
		}
	}
	var u mat.VecDense
	if u.SolveVec(k, rhs) != nil {
		return errTips
	}
	for r, i := range free {
		lifts[i] = u.AtVec(r)
	}
	return nil
}

// reactionsAfter returns the reactions once each bearing is raised by so many mm.
func (s *Solution) reactionsAfter(raisedMM []float64) []float64 {
	out := slices.Clone(s.ReactionsKN)
	for i, row := range s.InfluenceKNMM {
		for j, k := range row {
			out[i] += k * raisedMM[j]
		}
	}
	return out
}
