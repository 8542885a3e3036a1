// Package xmltree reads the plain XML of a bank message: elements and their text.
//
// It drops what means nothing there: attributes, namespace prefixes, white space
// round a value, and empty elements. It refuses a DTD and a processing instruction.
package xmltree

import "iter"

// node is an element. A document's nodes are in the order of their start tags.
type node struct {
	name, text string
	// size counts the node and all below it.
	size int
}

// Element is an element with everything in it. The zero Element is absent, and has no name, text or children.
type Element struct {
	nodes []node
}

// Name returns the element's name.
func (e Element) Name() string {
	if e.nodes == nil {
		return ""
	}
	return e.nodes[0].name
}

// Text returns the text of an element that has no children.
func (e Element) Text() string {
	if len(e.nodes) != 1 {
		return ""
	}
	return e.nodes[0].text
}

// Children yields the elements directly inside e.
func (e Element) Children() iter.Seq[Element] {
	return func(yield func(Element) bool) {
		for i := 1; i < len(e.nodes); i += e.nodes[i].size {
			if !yield(Element{e.nodes[i : i+e.nodes[i].size]}) {
				return
			}
		}
	}
}

// Child returns the child with a name, which is absent if there is none. It
// returns false if there are two, since readers would differ on which counts.
func (e Element) Child(name string) (found Element, unique bool) {
	for child := range e.Children() {
		if child.nodes[0].name != name {
			continue
		}
		if found.nodes != nil {
			return Element{}, false
		}
		found = child
	}
	return found, true
}

// Leaves yields the path below e, as in "Cust/Name", and the text of each element that has no children.
func (e Element) Leaves() iter.Seq2[string, string] {
	return func(yield func(path, text string) bool) { e.walk("", yield) }
}

func (e Element) walk(prefix string, yield func(path, text string) bool) bool {
	for child := range e.Children() {
		path := prefix + child.Name()
		if len(child.nodes) == 1 && !yield(path, child.Text()) || !child.walk(path+"/", yield) {
			return false
		}
	}
	return true
}
