package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/command/campaign"
	"github.com/shaftwatch/shaftwatch/internal/command/export"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

type exportFlags struct {
	kind, subject, from, to, rawDir string
	last                            time.Duration
	asJSON                          *bool
}

func exportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export -c FILE",
		Short: "Write stored results or raw samples for a time range",
		Long: `Write stored results as CSV or JSON to standard output, or raw samples to a folder,
or the torsional vibration report for the range. With --kind jackup, the report is the bearing load record.
The daemon may be running. A time is Unix seconds, RFC 3339, or a date in UTC.`,
		Example: `  shaftwatch export -c vessel.yaml --last 24h > trend.csv
  shaftwatch export -c vessel.yaml --last 24h --report day.pdf
  shaftwatch export -c vessel.yaml --kind jackup --report loads.pdf
  shaftwatch export -c vessel.yaml --kind alarm --from 2026-03-01 --json
  shaftwatch export -c vessel.yaml --raw incident --from 2026-03-01T12:00:00Z --to 2026-03-01T12:10:00Z`,
		Args: cobra.NoArgs,
	}
	file, f := addVesselFlag(cmd), exportFlags{asJSON: addJSONFlag(cmd)}
	cmd.Flags().StringVar(&f.kind, "kind", string(record.KindTrend), "the `KIND` of result, such as trend, alarm, capture, passage, fatigue or jackup")
	cmd.Flags().StringVar(&f.subject, "subject", "", "only this section or signal, as `SHAFT/ID`, or this alarm; the shaft of a bearing load record")
	cmd.Flags().StringVar(&f.from, "from", "", "the first `TIME`, included")
	cmd.Flags().StringVar(&f.to, "to", "", "the last `TIME`, not included")
	cmd.Flags().DurationVar(&f.last, "last", 0, "start this long before now, such as 30m or 24h")
	cmd.Flags().StringVar(&f.rawDir, "raw", "", "write raw samples to `DIR`, as recordings that analyze reads")
	out := addReportFlags(cmd)
	condition := cmd.Flags().String("condition", "", "the `NAME` of the condition in a bearing load record, such as hot")
	cmd.MarkFlagsMutuallyExclusive("raw", "kind")
	cmd.MarkFlagsMutuallyExclusive("raw", "report")
	cmd.MarkFlagsMutuallyExclusive("last", "from")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		q, err := f.query()
		if err != nil {
			return err
		}
		loads := out.path != "" && q.Kind == record.KindJackup
		if !loads && (*condition != "" || out.path != "" && (cmd.Flags().Changed("kind") || f.subject != "")) {
			return errors.New("--report takes --kind only as jackup; --condition, and --subject with --report, are for that bearing load record alone")
		}
		v, err := file.load()
		if err != nil {
			return err
		}
		s, err := store.OpenReadOnly(v.DataDir)
		if err != nil {
			return err
		}
		defer s.Close()
		if loads {
			return exportCampaign(cmd, s, v, campaign.Request{Shaft: f.subject, Condition: *condition, From: q.From, To: q.To}, out, *f.asJSON)
		}
		if out.path != "" {
			return exportReport(cmd, s, v, q, out, *f.asJSON)
		}
		if f.rawDir != "" {
			return f.raw(cmd, s, v, q)
		}
		return f.results(cmd, s, q)
	}
	return cmd
}

func (f *exportFlags) query() (q store.Query, err error) {
	q = store.Query{Kind: record.Kind(f.kind), Subject: f.subject}
	if _, known := q.Kind.Info(); !known {
		var names []record.Kind
		for _, info := range record.Kinds() {
			names = append(names, info.Kind)
		}
		return q, fmt.Errorf("--kind is %q; write one of %v", q.Kind, names)
	}
	if f.last < 0 {
		return q, errors.New("--last is negative; write how far back to go, such as 24h")
	} else if f.last > 0 {
		q.From = record.Time(time.Now().UnixNano()).Add(-f.last)
	}
	if f.from != "" {
		if q.From, err = record.ParseTime(f.from); err != nil {
			return q, fmt.Errorf("--from %w", err)
		}
	}
	if f.to != "" {
		if q.To, err = record.ParseTime(f.to); err != nil {
			return q, fmt.Errorf("--to %w", err)
		}
	}
	if q.From != 0 && q.To != 0 && q.To <= q.From {
		return q, errors.New("--to is not after the start")
	}
	return q, nil
}

func (f *exportFlags) results(cmd *cobra.Command, s *store.Store, q store.Query) error {
	if trimmed, err := export.Trimmed(cmd.Context(), s, q); err != nil {
		return err
	} else if trimmed != "" {
		printWarnings(cmd, []string{trimmed})
	}
	write := export.CSV
	if *f.asJSON {
		write = export.JSON
	}
	count, err := write(cmd.Context(), cmd.OutOrStdout(), s, q)
	if damaged := s.Unreadable(0, 0); len(damaged) > 0 {
		printWarnings(cmd, []string{fmt.Sprintf("%d stored records are damaged and are left out, the first at %s", len(damaged), damaged[0].Time.RFC3339())})
	}
	if err == nil && count == 0 {
		printWarnings(cmd, []string{fmt.Sprintf("no %s record matches", q.Kind)})
	}
	return err
}

func (f *exportFlags) raw(cmd *cobra.Command, s *store.Store, v *config.Vessel, q store.Query) error {
	files, err := export.Raw(cmd.Context(), f.rawDir, s, v, q)
	if err != nil {
		return err
	}
	if len(files) == 0 {
		printWarnings(cmd, []string{"no raw samples are stored for that time; storage.raw_size_mib sets how many are kept"})
	}
	if *f.asJSON {
		return printJSON(cmd.OutOrStdout(), map[string][]export.File{"files": files})
	}
	table := newTable(cmd.OutOrStdout())
	for _, file := range files {
		fmt.Fprintf(table, "%s\t%d rows\n", file.Path, file.Rows)
	}
	return table.Flush()
}
