package table

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"path"
	"strconv"
	"strings"

	"github.com/bankgate/bankgate/internal/charset"
	"github.com/bankgate/bankgate/internal/xmlscan"
)

// The limits of a workbook, against one that unpacks to far more than it seems.
const (
	MaxUnpackedBytes = 512 << 20
	// MaxSharedBytes bounds the distinct texts, which a workbook keeps apart from its rows and which are held in memory.
	MaxSharedBytes = 64 << 20
	maxParts       = 2000
	maxStyles      = 1 << 16
)

// workbook is read here and not by excelize, which holds the whole archive in memory and spills large parts to temporary files.
type workbook struct {
	parts    map[string]*zip.File
	sheets   []sheet
	from1904 bool
	styles   []style
	// shared holds the texts end to end, and ends where each stops.
	shared []byte
	ends   []uint32
}

type sheet struct{ name, part string }

func openWorkbook(source charset.Source) (*File, error) {
	// Each part has a record in the directory, all of which the zip reader would hold.
	limited := &limitedSource{Source: source, left: maxParts << 10}
	archive, err := zip.NewReader(limited, source.Size())
	if err != nil {
		return nil, fmt.Errorf("the workbook is damaged or cut short (%w); fetch or save it again", err)
	}
	limited.left = math.MaxInt64
	w := &workbook{parts: map[string]*zip.File{}}
	var unpacked uint64
	for _, part := range archive.File {
		// The zip reader fails a part that outgrows its stated size, so the stated sizes can be trusted.
		if unpacked += min(part.UncompressedSize64, MaxUnpackedBytes+1); unpacked > MaxUnpackedBytes || len(archive.File) > maxParts {
			return nil, fmt.Errorf("the workbook unpacks to more than %d MiB or %d parts; split it, or save it as CSV", MaxUnpackedBytes>>20, maxParts)
		}
		w.parts[strings.ToLower(strings.ReplaceAll(part.Name, `\`, "/"))] = part
	}
	if w.parts["xl/workbook.xml"] == nil {
		return nil, errors.New("this zip file is not an .xlsx workbook; unpack it, or save it as .xlsx or CSV")
	}
	for _, read := range []func() error{w.readSheetNames, w.readStyles, w.readShared} {
		if err := read(); err != nil {
			return nil, err
		}
	}
	return &File{Format: XLSX, scan: w.scan}, nil
}

type limitedSource struct {
	charset.Source
	left int64
}

func (l *limitedSource) ReadAt(into []byte, offset int64) (int, error) {
	if l.left -= int64(len(into)); l.left < 0 {
		return 0, fmt.Errorf("it has more than %d parts", maxParts)
	}
	return l.Source.ReadAt(into, offset)
}

// walk calls each for the elements of a part. A part that is not there has none.
func (w *workbook) walk(name string, each func(*xmlscan.Element) error) error {
	part := w.parts[name]
	if part == nil {
		return nil
	}
	content, err := part.Open()
	if err != nil {
		return fmt.Errorf("the workbook's %.60s: %w", name, err)
	}
	defer content.Close()
	scanner, err := xmlscan.New(content)
	for err == nil {
		var element *xmlscan.Element
		if element, err = scanner.Next(); err != nil {
			break
		}
		if err := each(element); err != nil {
			return err
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return fmt.Errorf("the workbook's %.60s: %w", name, err)
}

func (w *workbook) readSheetNames() error {
	targets := map[string]string{}
	err := w.walk("xl/_rels/workbook.xml.rels", func(e *xmlscan.Element) error {
		target := strings.ToLower(e.Attr("Target"))
		if !strings.HasPrefix(target, "/") {
			target = path.Join("/xl", target)
		}
		if part := target[1:]; w.parts[part] != nil && len(targets) < maxParts && len(e.Attr("Id")) <= xmlscan.MaxNameBytes {
			targets[e.Attr("Id")] = part
		}
		return nil
	})
	if err != nil {
		return err
	}
	taken := map[string]bool{}
	return w.walk("xl/workbook.xml", func(e *xmlscan.Element) error {
		switch {
		case e.Name == "workbookPr" && e.Attr("date1904") != "":
			w.from1904, _ = strconv.ParseBool(e.Attr("date1904"))
		case e.Name == "sheet" && e.Closed:
			// A part that is listed many times would get round the limit on what is unpacked.
			part := targets[e.Attr("id")]
			if part == "" || taken[part] {
				return fmt.Errorf("the workbook is damaged: it lacks its sheet %.40q; save it again", e.Attr("name"))
			}
			taken[part] = true
			w.sheets = append(w.sheets, sheet{name: fmt.Sprintf("%.64s", e.Attr("name")), part: part})
		}
		return nil
	})
}

func (w *workbook) readStyles() error {
	custom := map[int]style{}
	return w.walk("xl/styles.xml", func(e *xmlscan.Element) error {
		id, _ := strconv.Atoi(e.Attr("numFmtId"))
		switch {
		case !e.Closed:
		case len(custom)+len(w.styles) > maxStyles:
			return fmt.Errorf("the workbook has more than %d styles; save it as CSV", maxStyles)
		case bytes.HasSuffix(e.Path, []byte("/numFmts/numFmt")):
			custom[id] = styleOf(e.Attr("formatCode"))
		case bytes.HasSuffix(e.Path, []byte("/cellXfs/xf")):
			found, ok := custom[id]
			if !ok {
				found = builtInStyle(id)
			}
			w.styles = append(w.styles, found)
		}
		return nil
	})
}

func (w *workbook) readShared() error {
	return w.walk("xl/sharedstrings.xml", func(e *xmlscan.Element) error {
		switch {
		case isText(e):
			w.shared = append(w.shared, e.Text...)
		case e.Name == "si" && e.Closed:
			w.ends = append(w.ends, uint32(len(w.shared)))
		}
		if len(w.shared)+4*len(w.ends) > MaxSharedBytes {
			return fmt.Errorf("the workbook holds more than %d MiB of text; split it, or save it as CSV", MaxSharedBytes>>20)
		}
		return nil
	})
}

// isText reports whether an element ends a run of text, other than a guide to its pronunciation.
func isText(e *xmlscan.Element) bool {
	return e.Closed && e.Name == "t" && !bytes.HasSuffix(e.Path, []byte("/rPh/t"))
}

func (w *workbook) sharedText(index string) (string, bool) {
	i, err := strconv.Atoi(index)
	if err != nil || i < 0 || i >= len(w.ends) {
		return "", false
	}
	var start uint32
	if i > 0 {
		start = w.ends[i-1]
	}
	return string(w.shared[start:w.ends[i]]), true
}
