// Package draft makes a first trial file from the names and the columns of some recordings.
package draft

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/ingest"
)

// What the words in a file's name suggest. The first condition that matches counts.
var (
	conditionWords = []struct {
		id    string
		words *regexp.Regexp
	}{
		{config.ConditionMisfire, regexp.MustCompile(`mis.?fir|cut.?out`)},
		{config.ConditionAstern, regexp.MustCompile(`astern`)},
		{config.ConditionZeroPitch, regexp.MustCompile(`zero.?pitch|pitch.?zero`)},
		{config.ConditionFullPitch, regexp.MustCompile(`full.?pitch|pitch.?full`)},
	}
	shuntWords = regexp.MustCompile(`shunt|(^|[^a-z])cal(ib[a-z]*)?([^a-z]|$)`)
	zeroWords  = regexp.MustCompile(`zero|(^|[^a-z])tare`)
	earlyWords = regexp.MustCompile(`before|(^|[^a-z])(start|pre)([^a-z]|$)`)
	lateWords  = regexp.MustCompile(`after|(^|[^a-z])(end|post)([^a-z]|$)`)
	numbers    = regexp.MustCompile(`\d+`)
	unusable   = regexp.MustCompile(`[/\\+#[:cntrl:]]`) // in an id
)

// notRecordings are the endings of the other files that lie in a trial's folder.
var notRecordings = []string{".yaml", ".yml", ".pdf", ".html", ".json", ".md", ".tdms_index", ".png", ".jpg", ".docx"}

type file struct {
	path, stem string
	columns    []string // of samples, so without the time
	sampled    bool     // it is more than a list of pulse times
	startNs    int64    // 0 if its header does not say
}

// Folder drafts a trial from the recordings in a folder. notes says what the user must look at.
func Folder(folder string, options ingest.Options) (t *config.Trial, notes []string, err error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, nil, fmt.Errorf("cannot read the folder of recordings: %w", err)
	}
	var paths []string
	for _, entry := range entries {
		if name := entry.Name(); !entry.IsDir() && name[0] != '.' && !slices.Contains(notRecordings, strings.ToLower(filepath.Ext(name))) {
			paths = append(paths, filepath.Join(folder, name))
		}
	}
	if t, notes = Files(paths, options); len(t.Runs) == 0 {
		return nil, nil, errors.New(strings.Join(append([]string{folder + " has no recording of a run"}, notes...), "\n"))
	}
	return t, notes, nil
}

// Files is Folder for a list of files. The trial's paths are as given.
func Files(paths []string, options ingest.Options) (t *config.Trial, notes []string) {
	var files, runs []file
	for _, path := range paths {
		if f, err := describe(path, options); err != nil {
			notes = append(notes, "left out: "+err.Error())
		} else {
			files = append(files, f)
		}
	}
	sortByTime(files)
	t = new(config.Trial)
	for _, f := range files {
		switch name := strings.ToLower(f.stem); {
		case conditionIn(name) != "" || !shuntWords.MatchString(name) && !zeroWords.MatchString(name):
			runs = append(runs, f)
		case !f.sampled:
			notes = append(notes, "left out: "+f.path+", because a record for calibration needs no pulses")
		case !shuntWords.MatchString(name):
			t.Zero = append(t.Zero, config.TrialRecord{File: f.path})
		case t.Shunt == nil:
			t.Shunt = &config.TrialShunt{TrialRecord: config.TrialRecord{File: f.path}}
		default:
			notes = append(notes, "left out: "+f.path+", because a trial has one shunt record")
		}
	}
	for _, group := range recordedTogether(runs) {
		t.Runs = append(t.Runs, newRun(group, t.Runs))
	}
	return t, notes
}

func named(path string) file {
	name := strings.TrimSuffix(filepath.Base(path), ".gz")
	return file{path: path, stem: strings.TrimSuffix(name, filepath.Ext(name))}
}

func describe(path string, options ingest.Options) (file, error) {
	r, err := ingest.Open(path, options)
	if err != nil {
		return file{}, err
	}
	f := named(path)
	for _, c := range r.Channels() {
		if !c.IsText && (!c.IsTime || len(r.Channels()) == 1) {
			f.columns, f.startNs = append(f.columns, c.Name), cmp.Or(f.startNs, c.OriginNs)
			f.sampled = f.sampled || len(r.Channels()) > 1 || c.IsTimed && !c.IsTime
		}
	}
	if len(f.columns) == 0 {
		err = fmt.Errorf("%s has no column of numbers", path)
	}
	return f, errors.Join(err, r.Close())
}

// sortByTime goes by the headers if all have a date, and otherwise by the names, with their numbers in order.
func sortByTime(files []file) {
	allDated := !slices.ContainsFunc(files, func(f file) bool { return f.startNs == 0 })
	key := func(f file) string {
		name, when := strings.ToLower(f.stem), "1"
		if earlyWords.MatchString(name) {
			when = "0"
		} else if lateWords.MatchString(name) {
			when = "2"
		}
		return when + numbers.ReplaceAllStringFunc(name, func(n string) string { return fmt.Sprintf("%020s", n) })
	}
	slices.SortStableFunc(files, func(a, b file) int {
		if allDated && a.startNs != b.startNs {
			return cmp.Compare(a.startNs, b.startNs)
		}
		return cmp.Compare(key(a), key(b))
	})
}

// recordedTogether joins files that have different columns. Each goes to the group whose name is most like its own.
func recordedTogether(files []file) (groups [][]file) {
	var rest []file
	lead := max(0, slices.IndexFunc(files, func(f file) bool { return f.sampled }))
	for _, f := range files {
		if shareColumn(f, files[lead]) {
			groups = append(groups, []file{f})
		} else {
			rest = append(rest, f)
		}
	}
	for len(rest) > 0 {
		bestFile, bestGroup, most := 0, -1, -1
		for i, f := range rest {
			for g, group := range groups {
				if alike := likeness(f.stem, group[0].stem); alike > most && !slices.ContainsFunc(group, func(other file) bool { return shareColumn(f, other) }) {
					bestFile, bestGroup, most = i, g, alike
				}
			}
		}
		if bestGroup < 0 {
			groups = append(groups, []file{rest[bestFile]})
		} else {
			groups[bestGroup] = append(groups[bestGroup], rest[bestFile])
		}
		rest = slices.Delete(rest, bestFile, bestFile+1)
	}
	return groups
}

func shareColumn(a, b file) bool {
	return slices.ContainsFunc(a.columns, func(name string) bool { return slices.Contains(b.columns, name) })
}

// likeness counts the letters that two names share at their start or at their end, whichever is more.
func likeness(a, b string) int {
	head, tail := 0, 0
	for head < min(len(a), len(b)) && a[head] == b[head] {
		head++
	}
	for tail < min(len(a), len(b)) && a[len(a)-1-tail] == b[len(b)-1-tail] {
		tail++
	}
	return max(head, tail)
}

func conditionIn(name string) string {
	for _, c := range conditionWords {
		if c.words.MatchString(name) {
			return c.id
		}
	}
	return ""
}

// Run drafts the run of some files that belong together. Its id differs from those of the runs before it.
func Run(paths []string, before []config.TrialRun) config.TrialRun {
	group := make([]file, len(paths))
	for i, path := range paths {
		group[i] = named(path)
	}
	return newRun(group, before)
}

func newRun(group []file, before []config.TrialRun) config.TrialRun {
	const longestID = 56 // bytes, which leaves room for a number
	stem := cmp.Or(strings.TrimSpace(unusable.ReplaceAllString(group[0].stem, "_")), "run")
	stem = strings.ToValidUTF8(stem[:min(len(stem), longestID)], "")
	run := config.TrialRun{ID: stem, Condition: conditionIn(strings.ToLower(group[0].stem))}
	for n := 2; slices.ContainsFunc(before, func(other config.TrialRun) bool { return other.ID == run.ID }); n++ {
		run.ID = fmt.Sprintf("%s_%d", stem, n)
	}
	for _, f := range group {
		run.Files = append(run.Files, f.path)
	}
	return run
}
