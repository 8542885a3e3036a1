package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bankgate/bankgate/fixtures"
	"github.com/bankgate/bankgate/fixtures/need"
)

// The convention behind these tests is described at the end of docs/testing.md.

const (
	checkout = "../.."
	// parseOnly, set in the environment, has the stand-in for bankgate check its arguments and do nothing.
	parseOnly   = "BANKGATE_DOCS_PARSE_ONLY"
	pageTimeout = 5 * time.Minute
)

var (
	fencedBlock = regexp.MustCompile("(?ms)^(<!-- not run: [^\n]+ -->\n)?```(\\w*)\n(.*?)^```$")
	usesSandbox = regexp.MustCompile(`(?m)(^|[\s(/])bankgate [a-z-]|sandbox\.json|^\s*(curl|nats) `)
	// needsAHost matches what only makes sense on a real host, and must not be done to this one.
	needsAHost = regexp.MustCompile(`(?m)[\s=>"':]/(etc|var|usr|srv|opt|run|backups?|home)\b|postgres://|` +
		`(^|[;&|] *)\s*(sudo|systemctl|docker|git|make|go|tar|install|useradd|ssh|scp|pg_\w+|psql|createdb|nats-server) `)
	bankgateLine = regexp.MustCompile(`(?m)^(?:.*[|;&] +|\s*)(?:sudo (?:-u \w+ )?)?(?:\w+=\S+ )*(?:\S*/)?(bankgate [^|;&<>#\n]*)`)
	foreignURL   = regexp.MustCompile(`\w+://[^\s/"']+`)
	natsCommand  = regexp.MustCompile(`(?m)(^|[(|]) *nats `)
)

// example is a fenced block of a page.
type example struct {
	language, text string
	line           int
	notRun         bool
}

// manual returns the examples of each page, by the page's path in the checkout.
func manual(t *testing.T) map[string][]example {
	pages := map[string][]example{}
	for _, pattern := range []string{"*.md", "docs/*.md", "docs/*/*.md"} {
		paths, err := filepath.Glob(filepath.Join(checkout, pattern))
		must(t, err)
		for _, path := range paths {
			data, err := os.ReadFile(path)
			must(t, err)
			page, name := string(data), strings.TrimPrefix(path, checkout+"/")
			for _, at := range fencedBlock.FindAllStringSubmatchIndex(page, -1) {
				pages[name] = append(pages[name], example{
					language: page[at[4]:at[5]], text: page[at[6]:at[7]], line: 1 + strings.Count(page[:at[6]], "\n"), notRun: at[2] >= 0,
				})
			}
		}
	}
	return pages
}

func TestDocsShellExamples(t *testing.T) {
	t.Parallel()
	ran := 0
	for page, examples := range manual(t) {
		examples = slices.DeleteFunc(examples, func(e example) bool {
			return !slices.Contains(words("sh", "bash", "shell"), e.language) || !usesSandbox.MatchString(e.text)
		})
		if ran += len(examples); len(examples) > 0 {
			t.Run(page, func(t *testing.T) {
				t.Parallel()
				runPage(t, page, examples)
			})
		}
	}
	if ran == 0 {
		t.Error("the manual has no shell example")
	}
}

// runPage runs a page's examples in one shell, in a directory with a sandbox that is up.
func runPage(t *testing.T, page string, examples []example) {
	dir := t.TempDir()
	self, err := os.Executable()
	must(t, err)
	must(t, os.Mkdir(filepath.Join(dir, "bin"), 0o700))
	must(t, os.Symlink(self, filepath.Join(dir, "bin", "bankgate")))
	sandbox := fixtures.Start(t, fixtures.InDir(filepath.Join(dir, sandboxDir)))
	if slices.ContainsFunc(examples, func(e example) bool {
		return strings.Contains(e.text, "--demo") || strings.Contains(e.text, "make run")
	}) || page == "README.md" {
		_, err := (&demo{sandbox: sandbox, term: terminal{out: io.Discard}}).run(t.Context())
		must(t, err)
	}
	// The manual's usual ports become this sandbox's, so that no example reaches another.
	var ports []string
	for usual, own := range map[string]string{"4222": sandbox.Access.NATSURL, "8080": sandbox.Access.HTTPURL, "8090": sandbox.Access.FakesURL} {
		_, address, _ := strings.Cut(own, "://")
		ports = append(ports, "127.0.0.1:"+usual, address, "localhost:"+usual, address)
	}
	script := "set -euo pipefail\ntrap 'echo \"the example at $example failed at: $BASH_COMMAND\" >&2' ERR\n"
	for _, e := range examples {
		text := strings.NewReplacer(ports...).Replace(e.text)
		script += fmt.Sprintf("example=%s:%d\n", page, e.line)
		if runnable(t, e, text, sandbox.Access) {
			script += text
			continue
		}
		t.Logf("the example at line %d is only parsed", e.line)
		for _, line := range bankgateLine.FindAllStringSubmatch(strings.ReplaceAll(text, "\\\n", " "), -1) {
			script += parseOnly + "=1 " + strings.NewReplacer("$", "", "`", "", "(", "", ")", "").Replace(line[1]) + "\n"
		}
	}
	ctx, cancel := context.WithTimeout(t.Context(), pageTimeout)
	defer cancel()
	bash := exec.CommandContext(ctx, need.Tool(t, "bash"), "-c", script+"wait\n")
	bash.Dir, bash.WaitDelay = dir, time.Second
	bash.Env = words("PATH="+filepath.Join(dir, "bin")+":"+os.Getenv("PATH"), "HOME="+dir, "TMPDIR="+dir, "GORACE=atexit_sleep_ms=0",
		"BANKGATE_CONFIG="+sandbox.Dir, "NATS_URL="+sandbox.Access.NATSURL)
	if out, err := bash.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, out[max(0, len(out)-2000):])
	}
}

func runnable(t *testing.T, e example, text string, access fixtures.Access) bool {
	foreign := slices.ContainsFunc(foreignURL.FindAllString(text, -1), func(url string) bool {
		return !slices.Contains(words(access.NATSURL, access.HTTPURL, access.FakesURL), url)
	})
	if e.notRun || foreign || needsAHost.MatchString(text) {
		return false
	}
	for _, tool := range words("jq", "curl") {
		if strings.Contains(text, tool+" ") {
			need.Tool(t, tool)
		}
	}
	_, absent := exec.LookPath("nats")
	return absent == nil || !natsCommand.MatchString(text)
}

// runForTheDocs is bankgate as the examples get it. It takes free ports, and stops a daemon as soon as that is ready.
func runForTheDocs(args []string) int {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	term := terminal{os.Stdin, os.Stdout, os.Stderr}
	if os.Getenv(parseOnly) != "" {
		if _, err := newParser(ctx, term, os.Exit).Parse(args); err != nil {
			fmt.Fprintln(os.Stderr, err)
			return exitUsage
		}
		return 0
	}
	command := append(args, "")[0]
	if command == "init" || command == "sandbox" {
		args = append(args, "--free-ports")
	}
	if command == "sandbox" && !slices.Contains(args, "--dir") {
		args = append(args, "--dir", fmt.Sprint("another-", os.Getpid())) // The page's own sandbox has the default.
	}
	if command == "sandbox" || command == "serve" || command == "fakebanks" {
		term.out, term.err = untilReady{os.Stdout, stop}, untilReady{os.Stderr, stop}
	}
	return run(ctx, args, term)
}

type untilReady struct {
	io.Writer
	stop func()
}

func (w untilReady) Write(text []byte) (int, error) {
	if bytes.Contains(text, []byte("sandbox is up")) || bytes.Contains(text, []byte("ready")) {
		w.stop()
	}
	return w.Writer.Write(text)
}

func TestDocsNameEveryCommand(t *testing.T) {
	t.Parallel()
	page, err := os.ReadFile(filepath.Join(checkout, "docs", "commands.md"))
	must(t, err)
	for _, node := range newParser(t.Context(), terminal{}, nil).Model.Leaves(true) {
		wanted := words(node.FullPath())
		for _, flag := range node.Flags {
			wanted = append(wanted, "--"+flag.Name)
		}
		for _, want := range wanted {
			if !bytes.Contains(page, []byte(want)) {
				t.Errorf("docs/commands.md lacks %q, of %s", want, node.FullPath())
			}
		}
	}
}
