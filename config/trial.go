package config

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// ConditionAstern is a condition of a trial's run. Its limits are those of the shaft's usual condition.
const ConditionAstern = "astern"

// Trial is a trial file: the records and the runs of one sea trial. Its paths stay as they were
// written, and [Trial.Path] resolves them.
type Trial struct {
	place `yaml:"-"`
	// Zero lists the records without torque. The first is used, and the last gives the drift.
	Zero  []TrialRecord `mapstructure:"zero" yaml:"zero,omitempty"`
	Shunt *TrialShunt   `mapstructure:"shunt" yaml:"shunt,omitempty"`
	Runs  []TrialRun    `mapstructure:"runs" yaml:"runs"`
}

// TimeRange is a stretch of a recording, in seconds on its own clock. An end that is nil is open.
// Where the clock holds the date, a time is either a Unix time or counts from the first sample.
type TimeRange struct {
	FromS *float64 `mapstructure:"from_s" yaml:"from_s,omitempty"`
	ToS   *float64 `mapstructure:"to_s" yaml:"to_s,omitempty"`
}

// TrialRecord is a recording for calibration. It needs no speed signal.
type TrialRecord struct {
	place     `yaml:"-"`
	File      string `mapstructure:"file" yaml:"file"`
	TimeRange `mapstructure:",squash" yaml:",inline"`
}

// TrialShunt is a record that holds the reading at rest and the step of a shunt resistor.
type TrialShunt struct {
	TrialRecord `mapstructure:",squash" yaml:",inline"`
	ResistorOhm float64 `mapstructure:"resistor_ohm" yaml:"resistor_ohm"`
	GaugeOhm    float64 `mapstructure:"gauge_ohm" yaml:"gauge_ohm"`
}

// TrialRun is one run: files on one clock, measured in one condition.
type TrialRun struct {
	place `yaml:"-"`
	ID    string   `mapstructure:"id" yaml:"id"`
	Files []string `mapstructure:"files" yaml:"files"`
	// Condition is empty for the one that the vessel file starts in.
	Condition string `mapstructure:"condition" yaml:"condition,omitempty"`
	// LoadPercent is the load that the run was set to, as a share of the rated power.
	LoadPercent *float64 `mapstructure:"load_percent" yaml:"load_percent,omitempty"`
	TimeRange   `mapstructure:",squash" yaml:",inline"`
	Exclude     []Exclusion `mapstructure:"exclude" yaml:"exclude,omitempty"`
}

// Exclusion is a stretch of a run that is not judged. The report prints its reason.
type Exclusion struct {
	place     `yaml:"-"`
	TimeRange `mapstructure:",squash" yaml:",inline"`
	Reason    string `mapstructure:"reason" yaml:"reason"`
}

// LoadTrial reads and validates a trial file. Its error lists every mistake, one to a line.
func LoadTrial(path string) (*Trial, error) {
	data, err := readFile("trial file", path)
	if err != nil {
		return nil, err
	}
	return ParseTrial(path, data)
}

// ParseTrial is LoadTrial for a file already in memory. The recordings that it names must exist.
func ParseTrial(path string, data []byte) (*Trial, error) {
	return parse(path, data, "shaftwatch init --trial FOLDER", (*Trial).check)
}

// Path resolves a path written in the trial file against the file's folder.
func (t *Trial) Path(name string) string {
	if filepath.IsAbs(name) || t.src == nil {
		return name
	}
	return filepath.Join(filepath.Dir(t.src.file), name)
}

// Source returns the name and the text of the file. Both are empty for a trial that was not read from one.
func (t *Trial) Source() (name string, text []byte) {
	if t.src == nil {
		return "", nil
	}
	return t.src.file, t.src.text
}

func (t *Trial) check(c checker) {
	t.place = c.place
	for i := range t.Zero {
		t.Zero[i].check(c.item("zero", i), t)
	}
	if t.Shunt != nil {
		t.Shunt.check(c.at("shunt"), t)
	}
	if len(t.Runs) == 0 {
		c.errorf("runs", "has no run; write one such as `- {id: up, files: [up.csv]}`")
	}
	seen := map[string]bool{}
	for i := range t.Runs {
		run, rc := &t.Runs[i], c.item("runs", i)
		if rc.id(run.ID); seen[run.ID] {
			rc.errorf("id", "%q is used twice; give each run its own", run.ID)
		}
		seen[run.ID] = true
		run.check(rc, t)
		t.checkReuse(rc, i)
	}
}

func (r *TrialRecord) check(c checker, t *Trial) {
	r.place = c.place
	if c.required("file", "the name of the recording") {
		t.checkFile(c, "file", r.File)
	}
	r.TimeRange.check(c)
}

func (s *TrialShunt) check(c checker, t *Trial) {
	s.TrialRecord.check(c, t)
	c.required("resistor_ohm", "the calibration resistor, such as 175000")
	c.required("gauge_ohm", "the resistance of one gauge, such as 350")
	c.positive("resistor_ohm", s.ResistorOhm)
	c.positive("gauge_ohm", s.GaugeOhm)
	if c.has("resistor_ohm") && s.ResistorOhm <= s.GaugeOhm {
		c.errorf("resistor_ohm", "is %g, not above gauge_ohm; write it in ohms, such as 175000", s.ResistorOhm)
	}
}

func (r *TrialRun) check(c checker, t *Trial) {
	r.place = c.place
	if len(r.Files) == 0 {
		c.errorf("files", "names no file; write the run's recordings, such as [up.csv]")
	}
	for i, name := range r.Files {
		t.checkFile(c.item("files", i), "", name)
	}
	oneOf(c, "condition", r.Condition, append(Conditions(), ConditionAstern)...)
	if r.LoadPercent != nil {
		c.between("load_percent", *r.LoadPercent, 0, 150)
	}
	r.TimeRange.check(c)
	for i := range r.Exclude {
		r.Exclude[i].check(c.item("exclude", i))
	}
}

func (e *Exclusion) check(c checker) {
	e.place = c.place
	c.required("from_s", "the time at which the stretch begins, in seconds")
	c.required("to_s", "the time at which the stretch ends, in seconds")
	e.TimeRange.check(c)
	if strings.TrimSpace(e.Reason) == "" {
		c.errorf("reason", "is missing; write why the stretch is left out, which the report prints")
	}
}

func (r TimeRange) check(c checker) {
	const mostS = 9e9 // keeps a time in nanoseconds within 64 bits
	if r.FromS != nil {
		c.between("from_s", *r.FromS, -mostS, mostS)
	}
	if r.ToS != nil {
		c.between("to_s", *r.ToS, -mostS, mostS)
	}
	if r.endsBefore(r) {
		c.errorf("to_s", "is %s, not after from_s (%s); write the earlier time as from_s", plainNumber(*r.ToS), plainNumber(*r.FromS))
	}
}

func (r TimeRange) endsBefore(other TimeRange) bool {
	return r.ToS != nil && other.FromS != nil && *r.ToS <= *other.FromS
}

func (t *Trial) checkFile(c checker, key, name string) {
	switch info, err := os.Stat(t.Path(name)); {
	case errors.Is(err, fs.ErrNotExist):
		entries, _ := os.ReadDir(filepath.Dir(t.Path(name))) // without the folder there is just no hint
		var names []string
		for _, entry := range entries {
			names = append(names, entry.Name())
		}
		if meant := nearest(filepath.Base(name), names); meant != "" {
			c.errorf(key, "is %q, and there is no such file; the nearest name is %s", name, filepath.Join(filepath.Dir(name), meant))
		}
		c.errorf(key, "is %q, and there is no such file; write its path from the folder of the trial file", name)
	case err != nil:
		c.errorf(key, "cannot be read (%v); write the path of a file that you may read", err)
	case info.IsDir():
		c.errorf(key, "is %q, which is a folder; write the name of a recording in it", name)
	}
}

// checkReuse refuses samples that two runs would both count.
func (t *Trial) checkReuse(c checker, index int) {
	run := &t.Runs[index]
	for i, name := range run.Files {
		for j, other := range t.Runs[:index+1] {
			for k, otherName := range other.Files {
				switch {
				case filepath.Clean(name) != filepath.Clean(otherName):
				case j == index && k < i:
					c.item("files", i).errorf("", "names %s a second time; keep one", name)
				case j < index && !run.endsBefore(other.TimeRange) && !other.endsBefore(run.TimeRange):
					c.item("files", i).errorf("", "is %s, which run %q has too; give the two runs times that do not overlap, with from_s and to_s", name, other.ID)
				}
			}
		}
	}
}
