package main

import (
	"cmp"
	_ "embed"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/plant"
	"github.com/shaftwatch/shaftwatch/internal/trial/draft"
)

//go:embed vessel.yaml
var annotatedVessel string

const trialPreface = `# A trial file, drafted from the names and the columns of the recordings. Check every line.
# Paths are relative to this file, and times are seconds on each run's own clock.
#
# The first zero record is used, and the last gives the drift. A run may have these keys:
#   condition: misfire     # or normal, astern, full_pitch, zero_pitch
#   load_percent: 75
#   from_s: 5
#   to_s: 300
#   exclude: [{from_s: 129, to_s: 141, reason: radio interference}]

`

func initCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "init [--trial FOLDER] [FILE]",
		Short: "Write an annotated vessel file, or draft a trial file",
		Long: `Write an annotated vessel file to FILE, which must not exist yet, or else to standard output.

With --trial, draft a trial file from the recordings in FOLDER instead. -c then
names the vessel file, whose "recording" block says how to read them.`,
		Example: "  shaftwatch init vessel.yaml\n  shaftwatch init --trial night night/trial.yaml",
		Args:    cobra.MaximumNArgs(1),
	}
	file := addVesselFlag(cmd)
	folder := cmd.Flags().String("trial", "", "draft a trial file from the recordings in the `FOLDER`")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if cmd.Flags().Changed("trial") {
			return draftTrial(cmd, file, *folder, cmp.Or(append(args, "-")...))
		}
		path := cmp.Or(append(args, file.path, "-")...)
		return writeNew(cmd, path, annotatedVessel, fmt.Sprintf("Put in your ship's figures, then run `shaftwatch check -c %s`.", path))
	}
	return cmd
}

func draftTrial(cmd *cobra.Command, file *vesselFlag, folder, path string) error {
	var options ingest.Options
	if file.path != "" {
		v, err := file.load()
		if err != nil {
			return err
		}
		options = plant.ReadOptions(v)
	}
	t, notes, err := draft.Folder(folder, options)
	if err != nil {
		return err
	}
	if t.Shunt != nil {
		notes = append(notes, "the shunt's resistor_ohm and gauge_ohm are 0; write the values that were used")
	}
	text, err := t.Marshal(path)
	if err != nil {
		return err
	}
	printWarnings(cmd, notes)
	return writeNew(cmd, path, trialPreface+string(text),
		fmt.Sprintf("Check it, then run `shaftwatch analyze -c %s --trial %s`.", cmp.Or(file.path, "VESSEL"), path))
}

// writeNew writes a file that must not exist yet, and says what to do next. The path "-" is standard output.
func writeNew(cmd *cobra.Command, path, text, next string) error {
	if path == "-" {
		_, err := io.WriteString(cmd.OutOrStdout(), text)
		return err
	}
	out, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists, and is left as it is; name a new file", path)
	} else if err != nil {
		return err
	}
	_, err = io.WriteString(out, text)
	if err = errors.Join(err, out.Close()); err == nil {
		fmt.Fprintf(cmd.ErrOrStderr(), "Wrote %s. %s\n", path, next)
	}
	return err
}
