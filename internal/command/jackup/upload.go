package jackup

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/shaftwatch/shaftwatch/assess/jackup"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// maxUploadedRuns is a run at every 30° of the shaft.
const maxUploadedRuns = 12

var (
	// The readers go by a file's extension. Nothing else of a name that came from outside reaches the file system.
	extension = regexp.MustCompile(`\.[A-Za-z0-9]{1,8}$`)
	// A log's column of angles names its runs in this way.
	angleInName = regexp.MustCompile(`(?i), [^,]*angle.* (\d+(?:\.\d+)?)°?$`)
)

// EvaluateUpload reads a log as [Evaluate] does, and judges each of its runs alone.
func EvaluateUpload(v *config.Vessel, req Request, name string, content io.Reader) ([]record.LoggedRun, error) {
	dir, err := os.MkdirTemp("", "shaftwatch-log")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "log"+extension.FindString(name))
	file, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	_, err = io.Copy(file, content)
	if err := errors.Join(err, file.Close()); err != nil {
		return nil, fmt.Errorf("%s did not arrive whole: %w", name, err)
	}
	req.Logs = []string{path}
	r, runs, err := read(v, req)
	if err != nil {
		return nil, errors.New(strings.ReplaceAll(err.Error(), path, name))
	} else if len(runs) == 0 || len(runs) > maxUploadedRuns {
		return nil, fmt.Errorf("%s holds %d runs; upload 1 to %d of one bearing", name, len(runs), maxUploadedRuns)
	}
	logged := make([]record.LoggedRun, len(runs))
	for i, run := range runs {
		result := jackup.Evaluate(r.jacking.Bearing, run)
		for _, warning := range r.Warnings {
			result.Findings = append(result.Findings, jackup.Finding{Code: "log_warning", Run: 1, Effect: jackup.Pass, Message: strings.ReplaceAll(warning, path, name)})
		}
		logged[i].Result = result
		if found := angleInName.FindStringSubmatch(run.Name); found != nil {
			angleDeg, _ := strconv.ParseFloat(found[1], 64) // the pattern admits only a number
			logged[i].AngleDeg = &angleDeg
		}
	}
	return logged, nil
}
