// Package view shows a trial's recordings in a browser, and lets the user mark its runs and exclusions.
//
// The verdict and the report are those of package trial. The waveforms come from one more pass of each recording
// through the monitor, and are kept in a temporary file. The page's files are in internal/web/page/recordings.
package view

import (
	"context"
	"fmt"
	"io"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/web"
)

// UsualAddress is not the live page's, so that a daemon on the same machine can still start.
const UsualAddress = "127.0.0.1:8081"

// Options says what is shown, and where.
type Options struct {
	// Recordings become runs, unless the trial file names them.
	Recordings []string
	// TrialPath and ReportPath are the only files that are written. Either may be empty.
	TrialPath, ReportPath string
	FontPath              string
	// HTTP is the address to listen on. Left empty, it is the usual one, or a free port if that is taken.
	HTTP string
	// Progress, if set, is told how far the reading has come. Ready is called once the page can be opened.
	Progress func(done, total int64)
	Ready    func(url string)
	// Out is given the text of a trial that was not saved.
	Out io.Writer
}

// Run serves the page until ctx ends.
func Run(ctx context.Context, v *config.Vessel, o Options) error {
	// The address is bound first, so that a wrong one is found before the long reading.
	page := web.NewLocal("recordings")
	server, err := listen(page, o.HTTP)
	if err != nil {
		return err
	}
	defer server.Close()
	s, err := open(ctx, v, o)
	if err != nil {
		return err
	}
	defer s.close()
	s.mount(page)
	o.Ready(server.URL())
	err = server.Serve(ctx)
	if text := s.unsaved(); text != nil {
		fmt.Fprintf(o.Out, "# The last changes were not saved. This is %s with them:\n%s", s.trialName(), text)
	}
	return err
}

func listen(page web.Local, address string) (*web.Server, error) {
	if address == "" {
		if server, err := page.Listen(UsualAddress); err == nil {
			return server, nil
		}
		address = "127.0.0.1:0"
	}
	server, err := page.Listen(address)
	if err != nil {
		return nil, fmt.Errorf("--http cannot be used: %w; give a free address such as %s, or leave the flag out", err, UsualAddress)
	}
	return server, nil
}

func (s *session) mount(page web.Local) {
	web.LocalGet(page, "state", s.state)
	web.LocalGet(page, "zoom", s.zoom)
	web.LocalGet(page, "speeds", s.speedCharts)
	web.LocalPost(page, "run", s.setRun)
	web.LocalPost(page, "exclusion", s.addExclusion)
	web.LocalPost(page, "remove", s.remove)
	web.LocalPost(page, "undo", s.undo)
	web.LocalPost(page, "save/trial", s.saveTrial)
	web.LocalPost(page, "save/report", s.saveReport)
	page.Download("download/trial", s.downloadTrial)
	page.Download("download/report", s.downloadReport)
}
