package monitor

import (
	"cmp"
	"math"
	"slices"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
)

// maxWaiting bounds the samples of one encoder that wait for the other's.
const maxWaiting = 1 << 20

const (
	// usualBreakingMPa stands in for a tensile strength that is not given. The project chose it above that of any
	// usual shaft steel.
	usualBreakingMPa = 1000
	// backwardPitches is how far below its zero a twist may lie. The project gives most of the pitch to running ahead.
	backwardPitches = 0.25
)

const faultDrift = "drifts_from_the_other_encoder"

// twist gives a section its stress from the angle between two encoders.
type twist struct {
	derived
	ends      [2]*encoder
	mpaPerRev float64 // of twist, in revolutions of the shaft
	// breakingMPa would have broken the shaft, so the encoders must be counting differently.
	breakingMPa float64
	// With a zero, the twist is known but for a whole number of repeatRevs.
	zeroRevs   *float64
	repeatRevs float64
	join       twistState
}

type twistState struct {
	From    [2]int64     // the index of the first sample waiting
	Waiting [2][]float64 // in revolutions of the shaft
	Locked  bool
	// OffsetRevs holds while Locked. LastRevs is the last twist known.
	OffsetRevs, LastRevs float64
}

func (sh *shaft) addTwistedSection(c *config.Section) error {
	s, err := sh.addSection(c)
	if err != nil {
		return err
	}
	t := &twist{ends: [2]*encoder{sh.encoder(c.Twist.From), sh.encoder(c.Twist.To)}}
	t.mpaPerRev = 2 * math.Pi * c.SpeedRatio * c.Twist.StiffnessNmRad / 1e3 / s.torqueKNm(1)
	t.breakingMPa = cmp.Or(c.Material.TensileMPa, usualBreakingMPa)
	t.repeatRevs = min(t.ends[0].config.RepeatRevs(), t.ends[1].config.RepeatRevs())
	if deg := c.Twist.ZeroDeg; deg != nil {
		t.zeroRevs = new(*deg / 360 / c.SpeedRatio)
	}
	s.noMean = t.zeroRevs == nil
	sink := s.sink()
	sink.Cycle = func(c *resample.Cycle) {
		if c.Fault == "" {
			c.TopOrder = min(c.TopOrder, t.ends[0].topOrder(c.RPM), t.ends[1].topOrder(c.RPM))
		}
		s.cycle(c)
	}
	t.open(sh, c.ID, t.ends[0].input, sink)
	s.probe, t.second = t.probe, t.ends[1].input
	sh.monitor.onFinish = append(sh.monitor.onFinish, t.forget)
	buffer(sh.monitor, s.name()+"/twist", &t.join)
	for i, e := range t.ends {
		e.onAngle = append(e.onAngle, func(index int64, revs float64) { t.take(i, index, revs/e.config.SpeedRatio) })
		e.onPiece = append(e.onPiece, t.pair)
		e.onJump = append(e.onJump, t.restart, t.forget)
	}
	return nil
}

// forget drops what belongs to a clock that has ended.
func (t *twist) forget() { t.join, t.stretch = twistState{LastRevs: t.join.LastRevs}, derivedState{} }

func (t *twist) take(end int, index int64, revs float64) {
	st := &t.join
	if index != st.From[end]+int64(len(st.Waiting[end])) {
		t.pair()
		st.From[end], st.Waiting[end] = index, st.Waiting[end][:0]
	}
	st.Waiting[end] = append(st.Waiting[end], revs)
}

// pair passes on the samples that both encoders have given.
func (t *twist) pair() {
	st := &t.join
	end := func(i int) int64 { return st.From[i] + int64(len(st.Waiting[i])) }
	to := min(end(0), end(1))
	for index := max(st.From[0], st.From[1]); index < to; index++ {
		st.Locked = st.Locked && index == t.stretch.Next
		stressMPa := t.stressMPa(st.Waiting[0][index-st.From[0]] - st.Waiting[1][index-st.From[1]])
		if math.Abs(stressMPa) > t.breakingMPa {
			f := resample.Fault{FromNs: index * t.periodNs, ToNs: index * t.periodNs, Cause: faultDrift}
			t.second.faults.bad(f)
			t.channel.Note(f)
			stressMPa, st.Locked, st.LastRevs = math.NaN(), false, 0
		}
		t.add(index, stressMPa)
	}
	t.flush()
	for i, waiting := range st.Waiting {
		done := max(0, int(to-st.From[i]), len(waiting)-maxWaiting)
		if t.ends[1-i].input.state.Silent {
			done = len(waiting)
		}
		st.From[i], st.Waiting[i] = st.From[i]+int64(done), slices.Delete(waiting, 0, done)
	}
}

// stressMPa takes the encoders' difference, whose offset is new after every break in either.
func (t *twist) stressMPa(apartRevs float64) float64 {
	st := &t.join
	if math.IsNaN(apartRevs) {
		st.Locked = false
		return apartRevs
	}
	if !st.Locked {
		st.Locked, st.OffsetRevs = true, apartRevs-st.LastRevs
		if t.zeroRevs != nil { // the twist lies from a quarter of a pitch behind to three quarters ahead
			st.OffsetRevs = *t.zeroRevs + t.repeatRevs*math.Floor((apartRevs-*t.zeroRevs)/t.repeatRevs+backwardPitches)
		}
	}
	st.LastRevs = apartRevs - st.OffsetRevs
	return st.LastRevs * t.mpaPerRev
}
