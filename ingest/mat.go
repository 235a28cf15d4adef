package ingest

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/shaftwatch/shaftwatch/ingest/internal/label"
	"github.com/shaftwatch/shaftwatch/ingest/internal/mat"
	"github.com/shaftwatch/shaftwatch/ingest/internal/stamp"
)

// matFormat is a MATLAB file. Each vector is a channel, and so is each column of a matrix. The
// format has no place for names, units or time, so these come from what stands beside the numbers.
type matFormat struct {
	*Recording
	file   *mat.File
	series []matSeries     // for each channel
	paths  map[string]bool // of the arrays
	// texts and scalars are the file's, by the form that settingKey gives their paths.
	texts   map[string]string
	scalars map[string]float64
}

type matSeries struct {
	mat.Array
	index   int64 // in the array
	clock   int   // the channel that holds its time, or -1
	guessed bool  // no name says that the clock is the time
}

func (r *Recording) openMAT() error {
	file, err := mat.Open(r.source, r.source.size)
	if err != nil {
		return err
	}
	f := &matFormat{Recording: r, file: file, paths: map[string]bool{}, texts: bySettingKey(file.Texts), scalars: bySettingKey(file.Scalars)}
	for _, skipped := range file.Skipped {
		r.warnf("%s, was left out: save its samples as plain vectors", r.decode(skipped))
	}
	for _, a := range file.Arrays {
		if len(f.series)+int(a.Series()) > maxChannels {
			return checkChannelCount(maxChannels + 1)
		}
		f.paths[a.Path] = true
		for index := range a.Series() {
			f.addSeries(matSeries{Array: a, index: index, clock: -1})
		}
	}
	if len(f.series) == 0 && len(file.Skipped) > 0 {
		return errors.New("the file holds no plain vector or matrix, only such as " + r.decode(file.Skipped[0]) + ": save the samples as plain vectors")
	}
	r.format, r.description = f, "MATLAB level 5"
	if err := checkChannelCount(len(f.series)); err != nil {
		return err
	}
	return f.findTime()
}

// settingKey lets Sample_Rate, sampleRate and samplerate find one another.
func settingKey(path string) string { return strings.ReplaceAll(strings.ToLower(path), "_", "") }

// bySettingKey keeps the first in alphabetical order of the paths that have one key.
func bySettingKey[T any](byPath map[string]T) map[string]T {
	settings := map[string]T{}
	for _, path := range slices.Backward(slices.Sorted(maps.Keys(byPath))) {
		settings[settingKey(path)] = byPath[path]
	}
	return settings
}

// splitPath returns the struct that holds an array, with its closing point, and the array's own name.
func splitPath(path string) (scope, name string) {
	at := strings.LastIndexByte(path, '.') + 1
	return path[:at], path[at:]
}

var (
	// A field of such a name is the signal of its struct, which may give its name and unit.
	matValuesField = regexp.MustCompile(`(?i)^(data|values?|y|y_?values|samples|signal)$`)
	// catman writes Channel_1_Data, a struct Channel_1_Header for it, and a struct File_Header for all.
	catmanVariable = regexp.MustCompile(`^(Channel_\d+)_Data$`)
)

// ownPrefixes lists what the paths of an array's own settings may start with, as in stress_unit.
func ownPrefixes(path string) []string {
	prefixes := []string{path}
	if scope, name := splitPath(path); matValuesField.MatchString(name) {
		prefixes = append(prefixes, scope)
	}
	if m := catmanVariable.FindStringSubmatch(path); m != nil {
		prefixes = append(prefixes, m[1]+"_Header.")
	}
	return prefixes
}

// sharedPrefixes lists the places of the settings that hold for several arrays, the nearest first.
func sharedPrefixes(path string) (prefixes []string) {
	for scope := path; scope != ""; {
		scope, _ = splitPath(strings.TrimSuffix(scope, "."))
		prefixes = append(prefixes, scope)
	}
	return append(prefixes, "File_Header.")
}

// describing returns the text under one of the names that describes the series. A matrix has a list of them.
func (f *matFormat) describing(s matSeries, names ...string) string {
	prefixes, element := ownPrefixes(s.Path), "."+strconv.FormatInt(s.index+1, 10)
	if s.Series() > 1 {
		prefixes = append(prefixes, sharedPrefixes(s.Path)[0])
	}
	for _, prefix := range prefixes {
		for _, name := range names {
			key := settingKey(prefix + name)
			_, reaches := f.texts[key+"."+strconv.FormatInt(s.Series(), 10)]
			if _, longer := f.texts[key+"."+strconv.FormatInt(s.Series()+1, 10)]; reaches && !longer {
				return f.texts[key+element]
			}
			if text := f.texts[key]; text != "" && s.Series() == 1 {
				return text
			}
		}
	}
	return ""
}

func (f *matFormat) addSeries(s matSeries) {
	path := s.Path
	scope, name := splitPath(path)
	if _, err := strconv.Atoi(name); err == nil {
		name = path
	} else if scope != "" && matValuesField.MatchString(name) {
		_, name = splitPath(strings.TrimSuffix(scope, "."))
		if _, err := strconv.Atoi(name); err == nil {
			name = path
		}
	}
	if s.Series() > 1 {
		element := "." + strconv.FormatInt(s.index+1, 10)
		path, name = path+element, name+element
	}
	given := f.describing(s, "name", "names", "signalname", "channelname", "channelnames", "label", "labels")
	c := f.addChannel(cmp.Or(given, name), label.Unbracket(f.describing(s, "unit", "units")), 0)
	// Dewesoft puts the number of the data block before each name.
	c.label, c.alias = f.decode(path), f.decode(dewesoftBlock.ReplaceAllString(name, ""))
	f.series = append(f.series, s)
}

var dewesoftBlock = regexp.MustCompile(`^Data\d+_`)

// number returns a setting that is a scalar, or a number written as text, or NaN.
func (f *matFormat) number(key string) float64 {
	if v, ok := f.scalars[key]; ok {
		return v
	}
	text := []byte(f.texts[key])
	v, _ := ungrouped(text).Float(text)
	return v
}

// statedRate returns the rate that a setting gives the array, and the key of that setting.
func (f *matFormat) statedRate(path string) (rateHz float64, key string) {
	for _, prefix := range append(ownPrefixes(path), sharedPrefixes(path)...) {
		for name := range strings.FieldsSeq("fs samplerate samplingrate samplefrequency samplingfrequency ratehz") {
			if key = settingKey(prefix + name); plausibleRate(f.number(key)) {
				return f.number(key), key
			}
		}
		for name := range strings.FieldsSeq("dt deltat tinterval sampleinterval samplinginterval") {
			if key = settingKey(prefix + name); plausibleRate(1 / f.number(key)) {
				return rateOfSetting(f.number(key)), key
			}
		}
	}
	return 0, ""
}

// statedStart returns the Unix time in a setting named start_time, or 0.
func (f *matFormat) statedStart(path string) int64 {
	for _, prefix := range append(ownPrefixes(path), sharedPrefixes(path)...) {
		key := settingKey(prefix + "starttime")
		if ns, form := leadingStamp(f.texts[key], stamp.Order(f.options.DateOrder)); form == stamp.DateTime {
			return ns
		}
		seconds := f.number(key)
		if isDatenum(seconds) {
			seconds = math.Round((seconds-datenumOfUnixEpoch)*86400e3) / 1e3
		}
		if ns, ok := stampToNs(seconds); ok && seconds > 1e9 {
			return ns
		}
	}
	return 0
}
