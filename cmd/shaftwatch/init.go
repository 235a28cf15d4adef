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
)

//go:embed vessel.yaml
var annotatedVessel string

func initCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "init [FILE]",
		Short: "Write an annotated vessel file",
		Long:  "Write an annotated vessel file to FILE, which must not exist yet, or else to standard output.",
		Args:  cobra.MaximumNArgs(1),
	}
	file := addVesselFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		path := cmp.Or(append(args, file.path, "-")...)
		if path == "-" {
			_, err := io.WriteString(cmd.OutOrStdout(), annotatedVessel)
			return err
		}
		out, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
		if errors.Is(err, fs.ErrExist) {
			return fmt.Errorf("%s exists, and is left as it is; name a new file", path)
		} else if err != nil {
			return err
		}
		_, err = io.WriteString(out, annotatedVessel)
		if err = errors.Join(err, out.Close()); err == nil {
			fmt.Fprintf(cmd.ErrOrStderr(), "Wrote %[1]s. Put in your ship's figures, then run `shaftwatch check -c %[1]s`.\n", path)
		}
		return err
	}
	return cmd
}
