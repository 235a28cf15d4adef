package plant

import (
	"fmt"
	"math"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/format/unit"
)

// PayloadFormat says where a signal stands in its messages. With edges it carries pulse edge times.
func PayloadFormat(s *config.Signal, edges bool) ingest.PayloadFormat {
	p := s.Payload
	f := ingest.PayloadFormat{
		Encoding: ingest.Encoding(s.Format), Edges: edges, RateHz: s.RateHz,
		EdgeUnit: p.EdgeUnit, TimeUnit: p.TimeUnit, Sentinels: p.Sentinels,
		TimeReceived: p.Stamp == "received", StampLast: p.Stamp == "last",
		ValuePath: p.ValuePath, TimePath: p.TimePath, RatePath: p.RatePath,
		SampleType: p.SampleType, BigEndian: p.ByteOrder == "big", HeaderBytes: p.HeaderBytes,
		Channels: p.Channels, Channel: p.Channel, TimeType: p.TimeType, TimeOffset: p.TimeOffset,
		Metric: p.Metric,
	}
	if p.Alias != nil {
		f.Alias = new(uint64(*p.Alias))
	}
	return f
}

// ReadOptions returns the vessel file's decisions on how to read recordings.
func ReadOptions(v *config.Vessel) ingest.Options {
	r := v.Recording
	return ingest.Options{
		Delimiter: r.Delimiter, Decimal: r.Decimal, Encoding: r.Encoding, HeaderLine: r.HeaderLine,
		TimeColumn: r.TimeColumn, TimeUnit: r.TimeUnit, DateOrder: r.DateOrder, Sheet: r.Sheet, StartTimes: r.StartTimes,
	}
}

// Selection asks a recording for the signal, which stands in that channel.
func Selection(s *config.Signal, channel int, edges bool) ingest.Selection {
	return ingest.Selection{Channel: channel, Edges: edges, RateHz: s.RateHz, Sentinels: s.Payload.Sentinels}
}

// CheckUnit fails when a recording's unit contradicts the vessel file, which says that the column
// times scale is in the unit want. A unit that is absent or unknown contradicts nothing.
func CheckUnit(c ingest.Channel, want string, scale float64) error {
	have, known := unit.Parse(c.Unit)
	wanted, wantKnown := unit.Parse(want)
	if !known || !wantKnown || have == wanted {
		return nil
	}
	scale = math.Abs(scale)
	conflict := fmt.Sprintf("column %q is in %s, but the vessel file says %s", c.Name, c.Unit, want)
	if have.Quantity != wanted.Quantity {
		// An electrical signal needs a calibration, such as MPa per volt. Between two mechanical
		// quantities a scale near 1 is more likely a gain correction on the wrong column.
		if scale != 1 && (have.Quantity.IsElectrical() || math.Abs(scale-1) > 0.1) {
			return nil
		}
		return fmt.Errorf("%s: correct the unit or the column there, or give the scale in %s per %s", conflict, want, c.Unit)
	}
	// The scale may hold a gain correction beside the conversion, but not a large one.
	factor := have.SI / wanted.SI
	if gain := scale / factor; scale != 1 && gain > 0.5 && gain < 2 {
		return nil
	}
	return fmt.Errorf("%s: correct the unit there, or convert with a scale of %.6g", conflict, factor)
}
