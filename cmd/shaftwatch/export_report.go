package main

import (
	"github.com/spf13/cobra"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/store"
	"github.com/shaftwatch/shaftwatch/internal/trial"
)

func exportReport(cmd *cobra.Command, s *store.Store, v *config.Vessel, q store.Query, out *reportFlags, asJSON bool) error {
	if err := out.check(v); err != nil {
		return err
	}
	read := trial.BriefFromStore
	if asJSON {
		read = trial.FromStore
	}
	result, err := read(cmd.Context(), v, s, q.From, q.To)
	if err != nil {
		return err
	}
	defer result.Close()
	if err := out.save(cmd, result.Document); err != nil {
		return err
	}
	return showAnalysis(cmd, result, asJSON)
}
