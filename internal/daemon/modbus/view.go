package modbus

import (
	"math"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

// The bits of an alarm's register.
const (
	activeBit = 1 << iota // and not shelved
	unacknowledgedBit
	shelvedBit
)

// What a register holds when it has no value. Neither can be a measurement.
const (
	invalidUint16 = math.MaxUint16
	invalidInt32  = math.MinInt32
)

// staleAfter is twenty of the daemon's ticks. A state that is older no longer describes the shafts.
const staleAfter = 5 * time.Second

// view is the state from which one request is answered, so that its registers agree with each other.
type view struct {
	live    record.Live
	summary record.Summary
	uptime  time.Duration
	stale   bool
}

func look(source Source) *view {
	uptime, age := source.Pulse()
	live := source.Live()
	return &view{live: live, summary: live.Summary(), uptime: uptime, stale: age > staleAfter}
}

// words returns a register's content.
func (r Register) words(v *view) []uint16 {
	value := r.read(v)
	if r.Type != Int32 {
		if math.IsNaN(value) {
			return []uint16{invalidUint16}
		}
		return []uint16{uint16(value)}
	}
	count := int32(invalidInt32)
	if scaled := math.Round(value / r.Scale); math.Abs(scaled) <= math.MaxInt32 {
		count = int32(scaled)
	}
	return []uint16{uint16(count >> 16), uint16(count)}
}

func flag(set bool) float64 {
	if set {
		return 1
	}
	return 0
}

func (v *view) severity() float64 {
	if v.summary.Severity == nil {
		return 0
	}
	return float64(v.summary.Severity.Rank())
}

// alarmBits gives the last known state also while the view is stale: an alarm must not seem to have cleared.
func (v *view) alarmBits(counts func(record.Alarm) bool) (bits uint16) {
	for _, a := range v.live.Alarms {
		if !counts(a) {
			continue
		}
		if a.ShelvedUntil != 0 {
			bits |= shelvedBit
			continue
		}
		if a.Active {
			bits |= activeBit
		}
		if !a.Acknowledged {
			bits |= unacknowledgedBit
		}
	}
	return bits
}

// shaft returns one of which nothing is known, if the view is stale or the shaft has left the vessel file.
func (v *view) shaft(id string) record.LiveShaft {
	for _, s := range v.live.Shafts {
		if s.ID == id && !v.stale {
			return s
		}
	}
	return record.LiveShaft{Motion: record.Unknown}
}

func motion(s record.LiveShaft) float64 {
	const unknown, stopped, ahead, astern = 0, 1, 2, 3
	switch {
	case s.Motion == record.Stopped:
		return stopped
	case s.Motion == record.Turning && s.Astern:
		return astern
	case s.Motion == record.Turning:
		return ahead
	}
	return unknown
}

func speedRPM(s record.LiveShaft) float64  { return orNaN(s.RPM) }
func torqueKNm(s record.LiveShaft) float64 { return orNaN(s.TorqueKNm) }
func powerKW(s record.LiveShaft) float64   { return orNaN(s.PowerKW) }

func orNaN(value *float64) float64 {
	if value == nil {
		return math.NaN()
	}
	return *value
}

func barred(s record.LiveShaft) float64 {
	if s.RPM == nil {
		return math.NaN()
	}
	return flag(s.Barred)
}

// nearest returns the stress in the section that is nearest its limit, and its share of that limit. While
// the shaft is not watched, the worst section may be the one that is missing, so there is no answer.
func nearest(s record.LiveShaft) (stressMPa, share float64) {
	stressMPa, share = math.NaN(), math.NaN()
	for _, c := range s.Sections {
		if s.Watch == record.Watched && c.ShareOfLimit != nil && !(*c.ShareOfLimit <= share) {
			stressMPa, share = *c.StressMPa, *c.ShareOfLimit
		}
	}
	return stressMPa, share
}

func stressMPa(s record.LiveShaft) float64 {
	stress, _ := nearest(s)
	return stress
}

func limitPercent(s record.LiveShaft) float64 {
	_, share := nearest(s)
	return 100 * share
}
