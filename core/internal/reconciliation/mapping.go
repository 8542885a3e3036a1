package reconciliation

import (
	"slices"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/work"
	"github.com/bankgate/bankgate/internal/statement"
)

// maxMappings bounds those of all methods together.
const maxMappings = 1000

// SetMapping stores, changes or removes what an operator says of one column or one word.
func SetMapping(tx work.Tx, asked *bus.SetMapping) error {
	switch {
	case asked.Method == bus.MethodAutoBS:
		return bus.ErrInvalidRequest.At("method", "the statements of auto_bs are fetched, and need no mapping")
	case (asked.Column == "") == (asked.Word == ""):
		return bus.ErrInvalidRequest.At("column", "give either a column or a word")
	case asked.Column == "" && asked.Role != "":
		return bus.ErrInvalidRequest.At("role", "goes only with a column; a word has a meaning")
	case asked.Word == "" && asked.Meaning != "":
		return bus.ErrInvalidRequest.At("meaning", "goes only with a word; a column has a role")
	}
	mappings := slices.DeleteFunc(slices.Clone(tx.Mappings()), func(m bus.Mapping) bool {
		return m.Method == asked.Method && statement.Key(m.Column) == statement.Key(asked.Column) && statement.Key(m.Word) == statement.Key(asked.Word)
	})
	if asked.Role != "" || asked.Meaning != "" {
		mappings = append(mappings, bus.Mapping{
			Method: asked.Method, Column: asked.Column, Role: asked.Role, Word: asked.Word, Meaning: asked.Meaning, SetBy: tx.Actor, SetAt: tx.Now,
		})
	}
	if len(mappings) > maxMappings {
		return bus.ErrInvalidRequest.At("", "there are %d mappings already; remove one that is no longer needed", maxMappings)
	}
	tx.PutMappings(mappings)
	return nil
}

func mappingOf(v work.View, method bus.Method) statement.Mapping {
	mapping := statement.Mapping{Columns: map[string]statement.Role{}, Words: map[string]statement.Meaning{}}
	for _, m := range v.Mappings() {
		switch {
		case m.Method != method:
		case m.Column != "":
			mapping.Columns[statement.Key(m.Column)] = statement.Role(m.Role)
		default:
			mapping.Words[statement.Key(m.Word)] = statement.Meaning(m.Meaning)
		}
	}
	return mapping
}
