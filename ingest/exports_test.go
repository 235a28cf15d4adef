package ingest

import (
	"math"
	"slices"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

// These files come from real instruments. The counts, rates and first values are those that
// lvm_read, pyuff and npTDMS publish, or that stand in the file as text.
func TestInstrumentExports(t *testing.T) {
	for _, c := range []struct {
		file, column, unit string
		channels, samples  int
		rateHz, first      float64
	}{
		{"exports/short.lvm", "1", "Newtons", 2, 10, 25600, 0.914018},
		{"exports/multi_time_column.lvm", "Voltage", "Volts", 2, 3, 51200, -0.035229},
		{"exports/multi_time_column.lvm", "Acceleration", "g", 2, 3, 51200, 0.532608},
		{"exports/long_single_header_multi_ch.lvm", "m_2", "m/s^2", 3, 16384, 1024, 0.24444},
		{"exports/with_comments.lvm", "Temperatura", "°C", 3, 9, 0, 5.479238},
		{"exports/with_empty_fields.lvm", "Dev0/Ai0 1", "", 7, 7, 1000, -0.011923},
		{"exports/init_sample_1_test_2.asc", "FTG8", "µm/m", 11, 38730, 50, -0.196},
		{"exports/Sample_UFF58_ascii.uff", "Mic 01", "Pa", 1, 79292, 65536, -1.47553e-2},
		{"exports/Sample_UFF58b_bin.uff", "Mic 01", "Pa", 1, 79292, 65536, -1.47553e-2},
		{"exports/time-history-not-all-columns-filled.uff", "1", "m/s²", 1, 13, 20000, -3.81956},
		{"exports/raw1.tdms", "First Channel", "Volts", 7, 2000, 50000, -0.18402661},
		{"exports/big_endian.tdms", "Phase sweep", "", 2, 3500, 1000, 0},
		{"thruster-bench/Ice_excitation1.csv", "lower torque sensor", "", 8, 13125, 1000, 6.470032},
		{"crank-teeth/4b11-running.csv", "Channel 0", "", 3, 2047, 0, 1},
	} {
		t.Run(c.file, func(t *testing.T) {
			got, channels := loadShared(t, c.file, c.column)
			if got.Unit != c.unit || channels != c.channels || len(got.values) != c.samples || math.Abs(got.values[0]-c.first) > 1e-7 {
				t.Errorf("%d channels, %d samples in %q from %g", channels, len(got.values), got.Unit, got.values[0])
			}
			if slices.ContainsFunc(got.blocks, func(b Block) bool { return b.RateHz != c.rateHz }) {
				t.Errorf("the first block has %g Hz, and all should have %g", got.blocks[0].RateHz, c.rateHz)
			}
		})
	}
}

func loadShared(t *testing.T, file, column string) (_ series, channels int) {
	t.Helper()
	r, err := Open(testenv.Shared(t, "data/"+file), Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	i, err := r.Find(column)
	if err != nil {
		t.Fatal(err)
	}
	got, err := readSeries(r, Selection{Channel: i})
	if err != nil {
		t.Fatal(err)
	}
	return got, len(r.Channels())
}

func TestExportRanges(t *testing.T) {
	for _, c := range []struct {
		file, column               string
		scale, low, high, rounding float64
	}{
		{"exports/init_sample_1_test_2.asc", "load", 1, -101.3, 0.8, 0.05},
		{"engine-run-up/accel_with_rpm.wav", "2", 4821.42871, 969, 4821, 0.5},
	} {
		got, _ := loadShared(t, c.file, c.column)
		if low, high := slices.Min(got.values)*c.scale, slices.Max(got.values)*c.scale; math.Abs(low-c.low) > c.rounding || math.Abs(high-c.high) > c.rounding {
			t.Errorf("%s runs from %g to %g", c.file, low, high)
		}
	}
	if got, _ := loadShared(t, "exports/big_endian.tdms", "Phase sweep"); math.Abs(got.values[9]-0.5405928) > 1e-7 {
		t.Errorf("the tenth big-endian value is %g", got.values[9])
	}
}

func TestUFFTextAndBinaryAgree(t *testing.T) {
	text, _ := loadShared(t, "exports/Sample_UFF58_ascii.uff", "1")
	binary, _ := loadShared(t, "exports/Sample_UFF58b_bin.uff", "1")
	if !slices.EqualFunc(text.values, binary.values, func(a, b float64) bool { return math.Abs(a-b) <= 5.1e-6*math.Abs(b) }) {
		t.Error("they differ by more than the text's six digits")
	}
}
