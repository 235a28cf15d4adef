package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/shaftwatch/shaftwatch/internal/command/backup"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

func backupCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "backup -c FILE OUT",
		Short: "Copy the whole store into one file",
		Long: `Copy the whole store into one new file: the lifetime totals, the alarms, all results and raw
data, and the vessel file. The daemon may be running. The copy is checked before it gets its name.`,
		Example: "  shaftwatch backup -c vessel.yaml /media/usb/aurora.backup",
		Args:    cobra.ExactArgs(1),
	}
	file, asJSON := addVesselFlag(cmd), addJSONFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		v, err := file.load()
		if err != nil {
			return err
		}
		if err := store.Backup(cmd.Context(), v.DataDir, args[0]); err != nil {
			return err
		}
		if *asJSON {
			return printJSON(cmd.OutOrStdout(), map[string]string{"data_dir": v.DataDir, "file": args[0]})
		}
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "Copied the store in %s to %s.\n", v.DataDir, args[0])
		return err
	}
	return cmd
}

func restoreCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "restore -c FILE IN",
		Short: "Put a backup in place of the store",
		Long: `Put a backup in place of the store. Stop the daemon first. If FILE does not exist, it is written
from the backup. A store that is already there is moved to a folder in data_dir, and its lifetime
totals go on if they have come further than the backup's.`,
		Example: "  shaftwatch restore -c vessel.yaml /media/usb/aurora.backup",
		Args:    cobra.ExactArgs(1),
	}
	file, asJSON := addVesselFlag(cmd), addJSONFlag(cmd)
	rollBack := cmd.Flags().Bool("roll-back", false, "take the backup's lifetime totals, even if those in data_dir have come further")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if file.path == "" {
			return errors.New("name the vessel file with -c FILE; if it does not exist, it is written from the backup")
		}
		r, err := backup.Restore(cmd.Context(), file.path, args[0], *rollBack)
		if err != nil {
			return err
		}
		if *asJSON {
			return printJSON(cmd.OutOrStdout(), r)
		}
		text := fmt.Sprintf("Restored %s to %s.\n", args[0], r.DataDir)
		if r.WroteVesselFile {
			text += fmt.Sprintf("Wrote the vessel file %s. Copy any secrets and certificates that it names.\n", file.path)
		}
		if r.Replaced != "" {
			text += fmt.Sprintf("The store that was there is now in %s.\n", r.Replaced)
		}
		if r.KeptTotals {
			text += "Its lifetime totals had come further than the backup's, so they go on. To take the backup's, restore with --roll-back.\n"
		}
		_, err = fmt.Fprint(cmd.OutOrStdout(), text)
		return err
	}
	return cmd
}
