package ingest

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	cleanRows = "0.000,1.5,60\n0.002,-2.25,61\n0.004,1234.5,62\n0.006,0.125,63\n"
	clean     = "time,stress,rpm\n" + cleanRows
)

func swap(text string, pairs ...string) string { return strings.NewReplacer(pairs...).Replace(text) }

func encode(e encoding.Encoding, text string) string {
	encoded, err := e.NewEncoder().String(text)
	if err != nil {
		panic(err)
	}
	return encoded
}

// timed writes the clean file with other time stamps.
func timed(header string, stamps ...string) string {
	return header + ",stress,rpm\n" + swap(cleanRows, "0.000", stamps[0], "0.002", stamps[1], "0.004", stamps[2], "0.006", stamps[3])
}

func dated(header, layout string, start time.Time) string {
	at := func(ms time.Duration) string { return start.Add(ms * time.Millisecond).Format(layout) }
	return timed(header, at(0), at(2), at(4), at(6))
}

// variant is the clean file in another guise. It must give the same samples.
type variant struct {
	file, column, unit, warning string
	options                     Options
	startNs                     int64
}

var (
	tenOClock  = time.Unix(0, t0).UTC() // 21 December 2025
	semicolons = swap(clean, ",", ";", ".", ",")
)

var textVariants = map[string]variant{
	"clean":                     {file: clean},
	"semicolons":                {file: swap(clean, ",", ";")},
	"tabs":                      {file: swap(clean, ",", "\t")},
	"pipes":                     {file: swap(clean, ",", " | ")},
	"spaces":                    {file: swap(clean, ",", " ")},
	"aligned":                   {file: "  time [s]  stress [MPa]  shaft speed\n  " + swap(cleanRows, ",", "  \t ", "\n", " \n  "), unit: "MPa"},
	"spaces, units in header":   {file: "time (s) stress (MPa) rpm\n" + swap(cleanRows, ",", " "), unit: "MPa"},
	"decimal commas":            {file: semicolons},
	"decimal commas and tabs":   {file: swap(semicolons, ";", "\t")},
	"decimal commas and spaces": {file: swap(semicolons, ";", " ")},
	"decimal commas in quotes":  {file: `"` + strings.TrimSuffix(swap(semicolons, ";", `","`, "\n", "\"\n\""), `"`)},
	"commas in one column only": {file: swap(clean, ",", ";", "1.5", "1,5", "2.25", "2,25", "4.5", "4,5", ".125", ",125")},
	"thousands commas":          {file: swap(clean, "1234.5", `"1,234.5"`)},
	"thousands points":          {file: swap(semicolons, "1234", "1.234")},
	"thousands spaces":          {file: swap(semicolons, "1234", "1\u00a0234")},
	"exponents and signs":       {file: swap(clean, "1234.5", "+1.2345E+003", "-2.25", "−225e-2", "0.125", ".125")},
	"sep line":                  {file: "sep=;\n" + semicolons},
	"trailing delimiters":       {file: swap(clean, "\n", ",\n")},
	"leading empty column":      {file: "," + swap(clean, "\n", "\n,")},
	"index column":              {file: ",time,stress,rpm\n" + swap(cleanRows, "0.00", "7,0.00")},
	"stray spaces and case":     {file: " Time , STRESS ,Rpm \n" + swap(cleanRows, ",", " ,  ")},
	"time last":                 {file: "stress,t\n1.5,0\n-2.25,0.002\n1234.5,0.004\n0.125,0.006\n"},
	"remarks":                   {file: swap(clean, "rpm", "rpm,note", "60", "60,run 1 2 3", "61", "61,\"a, \"\"b\"\"\nc\"", "62", `62,5" pipe`)},
	"remarks after tabs":        {file: swap(clean, ",", "\t", "rpm", "rpm\tnote", "\n0", "\trun 1 2\n0")},

	"CRLF":                {file: swap(clean, "\n", "\r\n")},
	"CR":                  {file: swap(clean, "\n", "\r")},
	"CR CR LF":            {file: swap(clean, "\n", "\r\r\n")},
	"mixed line ends":     {file: swap(clean, "60\n", "60\r\n", "61\n", "61\r")},
	"no last line end":    {file: strings.TrimSpace(clean)},
	"end-of-file padding": {file: clean + "\x1a\x00\x00"},
	"blank rows":          {file: "\n\n" + swap(clean, "\n", "\n\n , ,\n")},
	"comments":            {file: "# logger 7, v2\n" + swap(clean, "61\n", "61\n# paused, 3\n")},
	"commented header":    {file: "# time stress rpm\n" + swap(cleanRows, ",", " ")},
	"joined files":        {file: swap(clean, "61\n", "61\n\ufefftime,stress,rpm\n")},
	"footer":              {file: clean + "\nMean,308.5,61.5\nEnd of data\n", warning: "line 7"},
	"cut-off last row":    {file: clean + "0.008,7", warning: "line 6: the last row is cut short"},

	"BOM":                    {file: "\ufeff" + clean},
	"UTF-16":                 {file: encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), swap(clean, "stress", "stress [N/mm²]")), unit: "N/mm²"},
	"UTF-16 BE":              {file: encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), clean)},
	"UTF-16, no mark":        {file: encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), clean)},
	"UTF-32":                 {file: encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), clean)},
	"windows-1252":           {file: encode(charmap.Windows1252, swap(clean, "stress", "Öl [µm/m]")), column: "öl", unit: "µm/m", warning: "set encoding"},
	"windows-1251":           {file: encode(charmap.Windows1251, swap(clean, "stress", "Сила", "time", "Время")), column: "сила", options: Options{Encoding: "windows-1251"}},
	"Korean":                 {file: encode(korean.EUCKR, swap(clean, "stress", "응력")), column: "응력", options: Options{Encoding: "cp949"}},
	"UTF-8 despite encoding": {file: swap(clean, "stress", "응력"), column: "응력", options: Options{Encoding: "cp949"}},
	"gzip":                   {file: string(gzipped([]byte(clean)))},
	"gzipped UTF-16":         {file: string(gzipped([]byte(encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), clean))))},

	"titles":              {file: "Sea trial, MV Aurora\n2026-12-21\nRun,3\nDraught:,7.5,m\n\n" + clean},
	"padded titles":       {file: "Sea trial,,\nShip,Aurora,\n,,\n" + clean},
	"title of full width": {file: "Sea trial, run 3, port\n" + clean},
	"units row":           {file: "time,stress,rpm\ns,MPa,1/min\n" + cleanRows, unit: "MPa"},
	"bracketed units row": {file: "Trial, run 3, port\ntime,stress,rpm\n[s],[furlong],[-]\n" + cleanRows, unit: "furlong"},
	"sparse units row":    {file: "time,stress,rpm\n,kNm,\n" + cleanRows, unit: "kNm"},
	"logger's four rows":  {file: "TOA5,station,7\n" + swap(dated("TIMESTAMP", time.DateTime+".999", tenOClock), "rpm", "rpm\nTS,MPa,rpm\n,Smp,Smp"), unit: "MPa", startNs: t0},
	"percent comments":    {file: "% export\n% time stress rpm\n" + swap(cleanRows, ",", " ")},
	"a temperature T":     {file: "T,stress,time\n21,1.5,0\n20,-2.25,0.002\n22,1234.5,0.004\n21,0.125,0.006\n"},
	"timer":               {file: swap(clean, "time", "Timer"), warning: "taken for the time"},
	"rule under header":   {file: "time,stress,rpm\n----,----,----\n" + cleanRows},
	"unit in parentheses": {file: swap(clean, "stress", "Stress (MPa)"), unit: "MPa"},
	"unit as suffix":      {file: swap(clean, "stress", "stress_MPa", "time", "time_s"), unit: "MPa"},
	"unit after a slash":  {file: swap(clean, "stress", "stress / N/mm2"), unit: "N/mm2"},
	"header on two lines": {file: swap(clean, "stress", "\"stress\n[MPa]\""), unit: "MPa"},
	"numbers as names":    {file: "time,7,8\n" + cleanRows, column: "7"},
	"no header":           {file: cleanRows, column: "2", warning: "taken for the time (500 Hz)"},
	"title but no header": {file: "Sea trial\n" + cleanRows, column: "2", warning: "taken for the time"},
	"header_line":         {file: "a,b,c\n1,2,3\n\n" + clean, options: Options{HeaderLine: 4}},
	"time_column":         {file: swap(clean, "time", "x"), options: Options{TimeColumn: "x"}},
	"rate in a title":     {file: "Sample rate: 0.5 kHz\nstress\n1.5\n-2.25\n1234.5\n0.125\n"},
	"one column, commas":  {file: "Sampling frequency [Hz];500\nstress\n1,5\n-2,25\n1234,5\n0,125\n"},

	"milliseconds":       {file: timed("Time [ms]", "0", "2", "4", "6")},
	"milliseconds, name": {file: timed("t_ms", "0", "2", "4", "6")},
	"time_unit":          {file: timed("time", "0", "2000", "4000", "6000"), options: Options{TimeUnit: "us"}},
	"minutes":            {file: timed("time (min)", "0", "0.00003333333", "0.00006666667", "0.0001")},
	"negative time":      {file: timed("time", "-0.004", "-0.002", "0", "0.002"), startNs: -4e6},
	"Unix seconds":       {file: timed("timestamp", "1766311200", "1766311200.002", "1766311200.004", "1766311200.006"), startNs: t0},
	"Unix milliseconds":  {file: timed("timestamp", "1766311200000", "1766311200002", "1766311200004", "1766311200006"), startNs: t0},
	"Unix nanoseconds":   {file: timed("ts", "1766311200000000000", "1766311200002000000", "1766311200004000000", "1766311200006000000"), startNs: t0},
	"clock":              {file: dated("when", "15:04:05.000", tenOClock), startNs: 36000e9},
	"clock at midnight":  {file: dated("time", "15:04:05.000", tenOClock.Add(14*time.Hour-4*time.Millisecond)), startNs: 86400e9 - 4e6},
	"minutes:seconds":    {file: dated("time", "04:05.000", tenOClock.Add(-2*time.Millisecond)), startNs: 3600e9 - 2e6},
	"RFC 3339":           {file: dated("time", time.RFC3339Nano, tenOClock.In(time.FixedZone("", 9*3600))), startNs: t0},
	"date with spaces":   {file: swap(dated("time", "2006-01-02 15:04:05.000", tenOClock), ",", " "), startNs: t0},
	"day first":          {file: dated("time", "02/01/2006 15:04:05.000", tenOClock), startNs: t0},
	"month first":        {file: dated("time", "1/2/2006 3:04:05.000 PM", tenOClock), startNs: t0},
	"date_order":         {file: dated("time", "01/02/06 15:04:05.000", tenOClock.AddDate(0, 0, -20)), options: Options{DateOrder: "mdy"}, startNs: t0 - 20*86400e9},
	"German date":        {file: swap(dated("Zeit", "02_01_2006 15:04:05.000", tenOClock.AddDate(0, 0, -20)), ",", ";", ".", ",", "_", "."), startNs: t0 - 20*86400e9},
	"month's name":       {file: dated("time", "02-Jan-2006 15:04:05.000", tenOClock), startNs: t0},
	"date apart":         {file: dated("Date,Time", "2006-01-02,15:04:05.000", tenOClock), startNs: t0},
	"date apart, spaces": {file: swap(dated("Date,Time", "2006-01-02,15:04:05.000", tenOClock), ",", " "), startNs: t0},
	"coarse and fine":    {file: "timestamp," + swap(clean, "\n0", "\n2026-12-21 10:00:00,0")},
}

func TestTextVariantsGiveTheCleanSamples(t *testing.T) {
	for name, v := range textVariants {
		t.Run(name, func(t *testing.T) {
			if v.column == "" {
				v.column = "stress"
			}
			got, err := load(v.file, v.options, v.column, Selection{})
			if err != nil {
				t.Fatal(err)
			}
			got.wantValues(t, 1.5, -2.25, 1234.5, 0.125).wantEven(t, v.startNs, 500).wantWarning(t, v.warning)
			if got.Unit != v.unit || got.RateHz != 500 {
				t.Errorf("the channel is in %q at %g Hz, want %q at 500", got.Unit, got.RateHz, v.unit)
			}
		})
	}
}

func TestFaultyOrAmbiguousTextNamesItsCause(t *testing.T) {
	for name, c := range map[string]struct {
		file, want string
		options    Options
		rateHz     float64
	}{
		"empty":                 {file: " \n", want: "file: the file is empty"},
		"header only":           {file: "time,stress\n", want: "no row of numbers"},
		"logger's header only":  {file: kyowaHeader, want: "no samples under it"},
		"absent column":         {file: swap(clean, "stress", "torque"), want: `no column "stress"; the columns are 1 "time", 2 "torque", 3 "rpm"`},
		"no names":              {file: cleanRows, want: "give a number from 1 to 3"},
		"twin columns":          {file: swap(clean, "stress", "stress [MPa]", "rpm", "stress [psi]"), want: "could be column 2 (stress [MPa]) or 3"},
		"word in a cell":        {file: swap(clean, "1234.5", "OVER"), want: `file: line 4: column stress: "OVER" is not a number`},
		"word in first row":     {file: swap(clean, "1.5", "1.5x"), want: "line 2: column stress"},
		"word in a lone column": {file: "stress\nabout 1.5\n2\n3\n", want: `line 2: "about 1.5" stands where`},
		"word in last row":      {file: swap(clean, "0.125", "x"), want: "line 5: column stress"},
		"line with CRLF":        {file: swap(clean, "\n", "\r\n\r\n", "1234.5", "x"), want: "line 7"},
		"line with CR":          {file: swap(clean, "\n", "\r", "1234.5", "x"), want: "line 4"},
		"words among the data":  {file: swap(clean, "61\n", "61\npaused\n"), want: `line 4: "paused" stands where`},
		"endless footer":        {file: string(trial(99, inSeconds)) + strings.Repeat("x,1,2\n", 21), want: "line 101"},
		"bare decimal commas":   {file: swap(clean, ".", ","), want: "a decimal comma needs quotes"},
		"one or two columns":    {file: "1,5\n2,25\n3,5\n", want: "set delimiter to comma, or decimal to comma"},
		"thousands or not":      {file: "time\tstress\n1\t1,250\n2\t2,500\n", want: `"1,250" could hold a decimal or a thousands separator: set decimal`},
		"gap among spaces":      {file: swap(clean, ",-2.25", "", ",", " "), want: "line 3: the row has 2 of 3 cells"},
		"spaces in names":       {file: "time stress shaft speed\n" + swap(cleanRows, ",", " "), want: "put names with spaces in quotes"},
		"no time":               {file: "stress\n1\n2\n", want: "set rate_hz"},
		"blank time":            {file: swap(clean, "0.004", ""), want: "line 4: the row has values but no time"},
		"time goes back":        {file: swap(clean, "0.004", "0.001"), want: "line 4: the time goes back by 0.001 s"},
		"unknown time":          {file: timed("time", "a", "b", "c", "d"), want: "no known form of time"},
		"absent time_column":    {file: clean, options: Options{TimeColumn: "clock"}, want: `time_column: no column "clock"`},
		"day or month":          {file: dated("time", "02/01/2006 15:04:05.000", tenOClock.AddDate(0, 0, -20)), want: "set date_order"},
		"hours or minutes":      {file: timed("time", "10:01", "10:02", "10:03", "10:04"), want: "set time_unit to s or min"},
		"serial or seconds":     {file: timed("time", "46377.41666667", "46377.41672454", "46377.41678241", "46377.41684028"), want: "set time_unit to s or d"},
		"two time units":        {file: timed("time [ms]", "0", "2", "4", "6"), options: Options{TimeUnit: "s"}, want: "is in ms, but time_unit is s"},
		"two rates":             {file: timed("time", "0", "2", "4", "6"), rateHz: 500, want: "sampled at 0.5 Hz by the file's own time, but rate_hz is 500"},
		"coarse stamps":         {file: "time,stress\n" + strings.Repeat("10:00:00,1\n", 200), want: "too coarse"},
		"bad option":            {file: clean, options: Options{Decimal: "dot"}, want: "use one of point, comma"},
		"bad encoding":          {file: clean, options: Options{Encoding: "klingon"}, want: `encoding "klingon" is unknown`},
		"binary":                {file: "MATLAB\x00\x00\x00\x01\x02", want: "a format that cannot be read"},
		"JSON":                  {file: `{"stress": [1,2,3]}`, want: "this is JSON"},
		"old Excel":             {file: "\xd0\xcf\x11\xe0\xa1\xb1", want: "save it as xlsx"},
		"cut-off gzip":          {file: string(gzipped([]byte(clean))[:40]), want: "gzip file is damaged or cut short"},
		"long header":           {file: strings.Repeat("x", 300<<10) + "\n1\n", want: "line 1: the line is longer than the limit of 256 KiB"},
		"long line later":       {file: string(trial(50000, inSeconds)) + strings.Repeat("1", 300<<10), want: "line 50002: the line is longer"},
		"too many columns":      {file: strings.Repeat(strings.Repeat("1,", 1025)+"\n", 3), want: "1025 columns, and the limit is 1024"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := load(c.file, c.options, "stress", Selection{RateHz: c.rateHz})
			wantError(t, err, c.want)
		})
	}
}

func TestSettingsDecideWhatIsAmbiguous(t *testing.T) {
	for _, c := range []struct {
		file    string
		options Options
		want    []float64
	}{
		{"x\ty\n1,250\t1\n2,500\t2\n", Options{Decimal: "comma"}, []float64{1.25, 2.5}},
		{"x\ty\n1,250\t1\n2,500\t2\n", Options{Decimal: "point"}, []float64{1250, 2500}},
		{"x;y\n1,250;1\n2,500;2\n", Options{}, []float64{1.25, 2.5}},
		{"x;y\n950;0,5\n1.080;1,5\n", Options{}, []float64{950, 1080}},
		{"1,5\n2,25\n", Options{Decimal: "comma"}, []float64{1.5, 2.25}},
		{"1,5\n2,25\n", Options{Delimiter: "comma"}, []float64{1, 2}},
		{"x\n-\n1\n2\n", Options{}, []float64{1, 2}},
	} {
		got, err := load(c.file, c.options, "1", Selection{Untimed: true})
		if err != nil {
			t.Fatalf("%q: %v", c.file, err)
		}
		got.wantValues(t, c.want...)
	}
}

func TestMissingValuesAreNeverZero(t *testing.T) {
	file := "time,stress,rpm\n"
	for i, cell := range []string{"NaN", "1", "", "n/a", "#DIV/0!", "-inf", "1e999", "9999.9999", "2"} {
		file += fmt.Sprintf("0.%d,%s,60\n", i, cell)
	}
	got, err := load(file, Options{}, "stress", Selection{Sentinels: []float64{9999.9999}})
	if err != nil {
		t.Fatal(err)
	}
	got.wantValues(t, nan, 1, nan, nan, nan, nan, nan, nan, 2).wantEven(t, 0, 10)
}

func TestFooterIsNotDataWhenItsLabelIsUnread(t *testing.T) {
	got, err := load(clean+"Total,1233.875,246\n", Options{}, "rpm", Selection{Untimed: true})
	if err != nil {
		t.Fatal(err)
	}
	got.wantValues(t, 60, 61, 62, 63).wantWarning(t, "footer")
}

func TestEachChannelTakesTheTimeToItsLeft(t *testing.T) {
	file := "time,stress,time,rpm\n0,1,0,60\n0.1,2,0.2,61\n0.2,3,,\n0.3,4,,\n"
	mustLoad(t, file, "stress").wantValues(t, 1, 2, 3, 4).wantEven(t, 0, 10)
	mustLoad(t, file, "rpm").wantValues(t, 60, 61).wantEven(t, 0, 5)
}

func TestRateHzTimesAFileWithoutTime(t *testing.T) {
	for file, options := range map[string]Options{
		"a,b\n5,1\n6,2\n7,3\n":    {},
		"5,1,0\n6,2,0\n7,3,0\n":   {}, // a counter is no time
		"time,b\n9,1\n2,2\n2,3\n": {TimeColumn: "none"},
	} {
		got, err := load(file, options, "2", Selection{RateHz: 250})
		if err != nil {
			t.Fatal(err)
		}
		got.wantValues(t, 1, 2, 3).wantEven(t, 0, 250).wantWarning(t, "")
	}
}

func TestTimesThatNeedAWordOfCaution(t *testing.T) {
	mustLoad(t, timed("time", "0", "2", "4", "6"), "stress").wantEven(t, 0, 0.5).wantWarning(t, "set time_unit to ms")
	mustLoad(t, timed("date", "46012.41666666667", "46012.41672453704", "46012.41678240741", "46012.41684027778"), "stress").wantEven(t, t0, 0.2)
}

func TestEdgeColumns(t *testing.T) {
	for name, file := range map[string]string{
		"alone":        "tacho\n0.0101\n0.0203\n0.0304\n",
		"milliseconds": "tacho [ms]\n10.1\n20.3\n30.4\n",
		"shorter":      "time,stress,tacho\n0,1,0.0101\n1,2,0.0203\n2,3,0.0304\n3,4,\n4,5\n",
		"longer":       "time,stress,tacho\n0,1,0.0101\n1,2,0.0203\n,,0.0304\n",
		"spaces":       "time stress tacho\n0 1 0.0101\n1 2 0.0203\n2 3 0.0304\n3 4\n",
		"scattered":    "time,stress,tacho\n0,1,\n1,2,0.0101\n2,3,\n3,4,0.0203\n4,5,0.0304\n",
	} {
		got, err := load(file, Options{}, "tacho", Selection{Edges: true})
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		got.wantValues(t).wantTimesMs(t, 10.1, 20.3, 30.4)
	}
	mustLoad(t, "time,stress,tacho\n0,1,0.0101\n0.1,2,0.0203\n,,0.0304\n", "stress").wantValues(t, 1, 2)

	got, _ := load("tacho\n1766311200.000000001\n1766311200.000000003\n", Options{}, "1", Selection{Edges: true})
	if len(got.timesNs) != 2 || got.timesNs[1] != t0+3 {
		t.Errorf("Unix edge times lost their nanoseconds: %v", got.timesNs)
	}
	got, _ = load("tacho\n40000.000100001\n40000.000200003\n", Options{}, "1", Selection{Edges: true})
	got.wantTimesMs(t, 40000000.100001, 40000000.200003) // not a spreadsheet's dates
	_, err := load("time,tacho\n0,0\n1,5\n2,0\n", Options{}, "tacho", Selection{Edges: true})
	wantError(t, err, "line 4", "needs a column of edge times")
	_, err = load("time,tacho [V]\n0,0\n1,5\n", Options{}, "tacho", Selection{Edges: true})
	wantError(t, err, "kind: waveform")
}
