package main

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/shaftwatch/shaftwatch/internal/command/view"
)

func viewCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "view -c FILE [--trial TRIAL] [RECORDING...]",
		Short: "Look at recordings in a browser, and mark a trial's runs and exclusions",
		Long: `Look at recordings in a browser, and mark a trial's runs and exclusions.

The page shows speed and stress over time, down to single samples, with spectra
and a spectrogram. It needs no internet, and listens on loopback only.

The trial file and the report are written only when you save them on the page.
A trial file that does not exist yet is drafted from the recordings.`,
		Example: "  shaftwatch view -c vessel.yaml --trial trial.yaml --report trial.pdf\n  shaftwatch view -c vessel.yaml up.csv down.csv",
	}
	file, out := addVesselFlag(cmd), addReportFlags(cmd)
	shaft := cmd.Flags().String("shaft", "", "show only the shaft with this `ID`")
	var o view.Options
	cmd.Flags().StringVar(&o.TrialPath, "trial", "", "the trial `FILE` to read, and to save the marks in")
	cmd.Flags().StringVar(&o.HTTP, "http", "", "the page's `ADDR` on loopback (default "+view.UsualAddress+", or a free port if that is taken)")
	cmd.RunE = func(cmd *cobra.Command, recordings []string) error {
		v, err := file.load()
		if err != nil {
			return err
		}
		if o.TrialPath == "" && len(recordings) == 0 {
			return errors.New("name the recordings to look at, or a trial file with --trial")
		}
		inputs := append([]string{file.path}, recordings...)
		if err := errors.Join(keepShaft(v, *shaft), notAnInput(o.TrialPath, inputs), notAnInput(out.path, inputs), out.check(v)); err != nil {
			return err
		}
		o.Recordings, o.ReportPath, o.FontPath, o.Out = recordings, out.path, cmp.Or(out.font, v.Report.Font), cmd.OutOrStdout()
		var endProgress func()
		o.Progress, endProgress = progressOn(cmd.ErrOrStderr())
		defer endProgress()
		o.Ready = func(url string) {
			endProgress()
			fmt.Fprintf(cmd.ErrOrStderr(), "Open %s in a browser. Ctrl+C ends shaftwatch view.\n", url)
		}
		return view.Run(cmd.Context(), v, o)
	}
	return cmd
}
