package main

import (
	"fmt"

	"github.com/spf13/cobra"
)

func checkCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check -c FILE",
		Short: "Validate the vessel file and run the design checks",
		Args:  cobra.NoArgs,
	}
	file := addVesselFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if _, err := file.load(); err != nil {
			return err
		}
		fmt.Fprintln(cmd.OutOrStdout(), file.path, "is valid")
		return nil
	}
	return cmd
}
