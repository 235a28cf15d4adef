package web

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

// browser is one tab of a real, headless Chromium. A script error or a breach of the content
// policy fails the test.
type browser struct {
	t   *testing.T
	ctx context.Context
}

func newBrowser(t *testing.T) *browser {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(testenv.Tool(t, "chromium")), chromedp.DisableGPU, chromedp.WindowSize(1440, 900), chromedp.WSURLReadTimeout(testenv.Patience),
		chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")) // as on a ship with no internet
	allocator, release := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, cancel := chromedp.NewContext(allocator)
	messages := chromedp.Console(ctx)
	var listening sync.WaitGroup
	listening.Go(func() {
		for m, err := range messages {
			if err != nil {
				return
			}
			// Refused and broken requests are what several tests are about.
			expected := strings.Contains(m.Text, "Failed to load resource") || strings.Contains(m.Text, "CORS policy")
			if (m.Type == chromedp.ConsoleException || m.Type == chromedp.ConsoleError) && !expected {
				t.Errorf("console: %v", m)
			}
		}
	})
	t.Cleanup(func() {
		cancel()
		release()
		listening.Wait()
	})
	return &browser{t, ctx}
}

func (b *browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, testenv.Patience)
	defer cancel()
	if err := chromedp.Do(ctx, steps...); err != nil {
		b.t.Fatalf("%v\n%s", err, b.text("body"))
	}
}

func (b *browser) open(url string) { b.t.Helper(); b.do(chromedp.Navigate(url)) }

// click goes by element, not by position: a live page can move between measuring and clicking.
func (b *browser) click(selector string) {
	b.t.Helper()
	b.until(fmt.Sprintf("(e => !!e?.checkVisibility() && !e.disabled && (e.click(), true))(document.querySelector(%q))", selector))
}

func (b *browser) see(selector string) {
	b.t.Helper()
	b.until(fmt.Sprintf("document.querySelector(%q)?.checkVisibility()", selector))
}

// until waits for a script to give true.
func (b *browser) until(script string) {
	b.t.Helper()
	for deadline := time.Now().Add(testenv.Patience); b.evaluate(script) != "true"; time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			b.t.Fatalf("gave up on %s\nThe page says: %s", script, b.text("body"))
		}
	}
}

func (b *browser) show(view string) {
	b.t.Helper()
	b.click(`nav a[href="#` + view + `"]`)
	b.see("#view-" + view)
}

func (b *browser) evaluate(script string) string {
	b.t.Helper()
	text, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("Promise.resolve("+script+").then(String)", chromedp.EvalAwaitPromise))
	if err != nil {
		b.t.Fatalf("%s: %v", script, err)
	}
	return text
}

// text is that of all the matching elements, with plain spaces.
func (b *browser) text(selector string) string {
	b.t.Helper()
	return b.evaluate(textScript(selector))
}

func textScript(selector string) string {
	return fmt.Sprintf(`[...document.querySelectorAll(%q)].map(e => e.textContent).join(' ').replace(/\s+/g, ' ')`, selector)
}

func (b *browser) await(selector, want string) {
	b.t.Helper()
	b.until(fmt.Sprintf("%s.includes(%q)", textScript(selector), want))
}

// sign fills in the dialog that a button opens, and sends it.
func (b *browser) sign(button, by, note string) {
	b.t.Helper()
	b.click(button)
	b.see("dialog[open] [name=by]")
	b.evaluate(`document.querySelector('dialog [name=by]').value = ''`)
	b.do(chromedp.SendKeys(chromedp.CSS("dialog [name=by]"), by), chromedp.SendKeys(chromedp.CSS("dialog [name=note]"), note))
	b.click("dialog [type=submit]")
	b.until(`!document.querySelector('dialog[open]') || !!document.querySelector('dialog .failed')`)
	switch refusal := b.text("dialog[open] .failed"); {
	case refusal == "":
	case strings.Contains(refusal, "raised again"):
		b.click("dialog [type=button]")
		b.sign(button, by, note)
	case strings.Contains(refusal, "in time"), strings.Contains(refusal, "does not answer"):
		b.click("dialog [type=button]") // a busy machine; the caller waits for the effect
	default:
		b.t.Fatal(refusal)
	}
}
