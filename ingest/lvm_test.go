package ingest

import (
	"strings"
	"testing"
)

const lvmHead = "LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\nDecimal_Separator\t.\nX_Columns\tNo\n" +
	"Date\t2026/12/21\nTime\t09:00:00\n***End_of_Header***\t\n"

func lvmSegment(x0, clock string) string {
	return swap("\t\nChannels\t2\t\nSamples\t2\t2\nDate\t2026/12/21\t2026/12/21\nTime\tCLOCK\tCLOCK\nY_Unit_Label\tMPa\trpm\n"+
		"X_Dimension\tTime\tTime\nX0\tSTART\tSTART\nDelta_X\t0.001000\t0.001000\n***End_of_Header***\nX_Value\ta\tb\tComment\n",
		"CLOCK", clock, "START", x0)
}

var lvmVariants = func() map[string]string {
	first := lvmHead + lvmSegment("0", "10:00:00.5") + "\t1.5\t60\tnote\n\t2\t60\n"
	const rest = "\t3\t60\n\t4\t60\n"
	return map[string]string{
		"one header":     first + rest,
		"decimal commas": swap(first+rest, ".", ",", "\n", "\r\n"),
		"commas":         swap(first+rest, "\t", ",", "Tab", "Comma"),
		"X0 runs on":     first + lvmSegment("0.002", "10:00:00.5") + rest,
		"clock runs on":  first + lvmSegment("0", "10:00:00.5021") + rest,
		"special block":  first + "***Start_Special***\nPacket_Notes\n7\t8\t9\n***End_Special***\n" + rest,
		"X column":       swap(lvmHead, "No", "One") + lvmSegment("0", "10:00:00") + "0\t1.5\t6\n0.001\t2\t6\n" + lvmSegment("0", "10:00:00.002") + "0\t3\t6\n0.001\t4\t6\n",
	}
}()

func TestLVMVariants(t *testing.T) {
	for name, file := range lvmVariants {
		t.Run(name, func(t *testing.T) {
			if got := mustLoad(t, file, "a").wantValues(t, 1.5, 2, 3, 4).wantEven(t, 0, 1000).wantWarning(t, ""); got.Unit != "MPa" {
				t.Errorf("the unit is %q", got.Unit)
			}
		})
	}
}

func TestLVMPauseBetweenSegmentsIsAGap(t *testing.T) {
	mustLoad(t, swap(lvmVariants["clock runs on"], "00.5021", "03.5"), "a").wantTimesMs(t, 0, 1, 3000, 3001)
	mustLoad(t, swap(lvmVariants["X0 runs on"], "0.002", "7"), "a").wantTimesMs(t, 0, 1, 7000, 7001)
}

func TestLVMChannelsAtTwoRates(t *testing.T) {
	file := lvmHead + swap(lvmSegment("0", "10:00:00"), "0.001000\n", "0.002000\n") + strings.Repeat("\t1\t60\n\t2\t\n", 2)
	mustLoad(t, file, "a").wantValues(t, 1, 2, 1, 2).wantEven(t, 0, 1000)
	mustLoad(t, file, "b").wantValues(t, 60, 60).wantEven(t, 0, 500)
}

func TestBadLVMIsRefused(t *testing.T) {
	whole := lvmVariants["one header"]
	for want, file := range map[string]string{
		`line 22: column a: "x"`:   swap(whole, "\t3\t", "\tx\t"),
		`line 24: "oops" stands`:   whole + "oops\t1\t2\n",
		"other channels":           whole + swap(lvmSegment("1", "10:00:01"), "\ta\tb", "\tb\ta") + "\t1\t2\n",
		"its x axis is Frequency":  swap(whole, "\tTime\tTime", "\tFrequency\tFrequency"),
		"the file holds no sample": lvmHead,
	} {
		_, err := load(file, Options{}, "a", Selection{})
		wantError(t, err, want)
	}
}

const catmanFile = "HBM_CATMAN_DATAFILE_40\n\n2026-12-21\n10:00\nCHANNELS: 4\nSEPARATOR: 59\nMAXLINES: 3\n\n" +
	"Time 1 - default sample rate CH=1;Torque CH=2;Time 2 - slow sample rate CH=3;Speed CH=4\ns;kNm;s;rpm\n" +
	"2026-12-21;2026-12-21;2026-12-21;2026-12-21\n;;;\ndt =20 ms;dt =20 ms;dt =40 ms;dt =40 ms\n0;2,5;0;1\n\n" +
	"0,00;1,5;0,00;60\n0,02;2;0,04;61\n0,04;3;;\n"

func TestCatmanRates(t *testing.T) {
	withoutTime := swap(catmanFile, "Time 1", "A", "Time 2", "B", "\ns;kNm;s", "\nV;kNm;V", "3;;", "3;0;62")
	mustLoad(t, catmanFile, "speed").wantValues(t, 60, 61).wantEven(t, 0, 25)
	mustLoad(t, withoutTime, "speed").wantValues(t, 60, 61, 62).wantEven(t, 0, 25)
	for _, file := range []string{catmanFile, withoutTime} {
		if got := mustLoad(t, file, "Torque CH=2").wantValues(t, 1.5, 2, 3).wantEven(t, 0, 50); got.Unit != "kNm" {
			t.Errorf("the unit is %q", got.Unit)
		}
	}
}
