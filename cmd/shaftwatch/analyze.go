package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/command/analyze"
	"github.com/shaftwatch/shaftwatch/internal/trial"
)

func analyzeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "analyze -c FILE (RECORDING... | --trial TRIAL)",
		Short: "Judge recordings of torsional stress and speed against the rules",
		Long: `Judge recordings of torsional stress and speed against the rules.

Each signal's column is looked for in all the recordings. Files with different
signals were recorded together; files with the same signals are separate runs.

--trial takes a whole trial from a trial file: its zero and shunt records, and
its runs with their conditions and times. "shaftwatch init --trial" drafts one.

--report writes the whole torsional vibration report, to be signed.`,
		Example: `  shaftwatch analyze -c vessel.yaml up.csv down.csv --report trial.pdf
  shaftwatch analyze -c vessel.yaml --trial trial.yaml --report trial.pdf`,
	}
	file, asJSON, out := addVesselFlag(cmd), addJSONFlag(cmd), addReportFlags(cmd)
	csvPath := cmd.Flags().String("csv", "", "write every window to the `FILE`")
	shaft := cmd.Flags().String("shaft", "", "analyse only the shaft with this `ID`")
	trialPath, within := cmd.Flags().String("trial", "", "analyse the runs of the trial `FILE`"), addTimeFlags(cmd)
	var options trial.Options
	addConditionFlag(cmd, &options.Condition)
	cmd.Flags().Lookup("condition").Value = oneCondition{conditionFlag{&options.Condition}}
	cmd.Args = func(cmd *cobra.Command, recordings []string) error {
		if *trialPath == "" {
			return cobra.MinimumNArgs(1)(cmd, recordings)
		}
		if len(recordings) > 0 || slices.ContainsFunc([]string{"condition", "from", "to"}, cmd.Flags().Changed) {
			return errors.New("--trial takes the recordings, their conditions and their times from the trial file; write them there")
		}
		return nil
	}
	cmd.RunE = func(cmd *cobra.Command, recordings []string) error {
		v, err := file.load()
		if err != nil {
			return err
		}
		var t *config.Trial
		inputs := append([]string{file.path}, recordings...)
		if *trialPath != "" {
			if t, err = config.LoadTrial(*trialPath); err != nil {
				return err
			}
			inputs = append(trial.Recordings(t), file.path, *trialPath)
		}
		options.Within, err = within()
		if err := errors.Join(err, keepShaft(v, *shaft), notAnInput(*csvPath, inputs), notAnInput(out.path, inputs), out.check(v)); err != nil {
			return err
		}
		options.NoWindows, options.Checksums = !*asJSON && *csvPath == "", out.path != ""
		result, err := analyseWithProgress(cmd, v, t, recordings, options)
		if err != nil {
			return err
		}
		defer result.Close()
		if err := errors.Join(writeFile(*csvPath, result.WriteCSV), out.save(cmd, result.Document)); err != nil {
			return err
		}
		return showAnalysis(cmd, result, *asJSON)
	}
	return cmd
}

// oneCondition refuses a second condition, which would look as if it labelled the recordings after it.
type oneCondition struct{ conditionFlag }

func (f oneCondition) Set(name string) error {
	if *f.name != "" && *f.name != name {
		return errors.New("it is given twice, and holds for all the recordings; give each run its condition in a trial file, for --trial")
	}
	return f.conditionFlag.Set(name)
}

// analyseWithProgress analyses a trial, or the recordings if t is nil.
func analyseWithProgress(cmd *cobra.Command, v *config.Vessel, t *config.Trial, recordings []string, options trial.Options) (*trial.Result, error) {
	var endProgress func()
	options.Progress, endProgress = progressOn(cmd.ErrOrStderr())
	defer endProgress()
	if t != nil {
		return trial.RunTrial(cmd.Context(), v, t, options)
	}
	return trial.Run(cmd.Context(), v, recordings, options)
}

// showAnalysis prints a result, and returns its verdict as an exit status.
func showAnalysis(cmd *cobra.Command, result *trial.Result, asJSON bool) (err error) {
	if asJSON {
		err = result.WriteJSON(cmd.OutOrStdout())
	} else {
		err = analyze.Print(cmd.OutOrStdout(), result)
	}
	if err != nil {
		return err
	}
	return verdictError(result.Verdict)
}

// keepShaft takes the other shafts out of the vessel. An empty id keeps all.
func keepShaft(v *config.Vessel, id string) error {
	var ids []string
	for i, sh := range v.Shafts {
		if ids = append(ids, sh.ID); sh.ID == id {
			v.Shafts = v.Shafts[i : i+1]
			return nil
		}
	}
	if id == "" {
		return nil
	}
	return fmt.Errorf("--shaft is %q; the vessel file has %s", id, strings.Join(ids, ", "))
}

// notAnInput keeps a slip of the hand from overwriting a night's recording.
func notAnInput(output string, inputs []string) error {
	existing, _ := os.Stat(output)
	for _, input := range inputs {
		if info, err := os.Stat(input); err == nil && existing != nil && os.SameFile(existing, info) {
			return fmt.Errorf("%s is an input, and would be overwritten; name another file for the output", output)
		}
	}
	return nil
}

// writeFile does nothing for an empty path.
func writeFile(path string, write func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(write(file), file.Close())
}

// progressOn draws a progress bar if w is a terminal; otherwise update is nil.
func progressOn(w io.Writer) (update func(done, total int64), end func()) {
	if file, ok := w.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) {
		return nil, func() {}
	}
	bar := progressbar.NewOptions(1000, progressbar.OptionSetWriter(w), progressbar.OptionSetDescription("reading"),
		progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
	return func(done, total int64) {
		if total > 0 {
			_ = bar.Set(int(min(999, 1000*done/total))) // a terminal that has gone must not stop the work
		}
	}, func() { _ = bar.Finish() }
}
