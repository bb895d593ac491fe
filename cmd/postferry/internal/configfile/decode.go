package configfile

import (
	"encoding"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/postferry/postferry/internal/suggest"
)

// maxSteps bounds the work that anchors can multiply.
const maxSteps = 200_000

// otherSpellings maps keys that people write to the keys that they mean.
var otherSpellings = map[string]string{
	"user": "username", "password": "application_password", "app_password": "application_password",
	"types": "post_types", "post_type": "post_types",
}

// hubKeys are set by the hub alone.
var hubKeys = []string{"added_by"}

// decoder fills Go values from YAML nodes by their JSON names, and notes every mistake and line.
type decoder struct {
	getenv   func(string) string
	lines    map[string]int
	mistakes []Mistake
	steps    int
	merging  []*yaml.Node
}

type member struct {
	key   string
	line  int
	value *yaml.Node
}

func (d *decoder) add(line int, remedy, format string, args ...any) {
	d.mistakes = append(d.mistakes, Mistake{Line: line, Message: fmt.Sprintf(format, args...), Remedy: remedy})
}

// follow resolves an alias. It returns nil for an empty value, and once the work is too much.
func (d *decoder) follow(node *yaml.Node) *yaml.Node {
	if d.steps++; d.steps == maxSteps {
		d.add(node.Line, "Use fewer nested anchors.", "The file expands to too much.")
	}
	if node.Kind == yaml.AliasNode {
		node = node.Alias
	}
	if d.steps >= maxSteps || isEmpty(node) {
		return nil
	}
	return node
}

func isEmpty(node *yaml.Node) bool {
	return node.Kind == yaml.ScalarNode && node.Tag == "!!null"
}

// members lists a mapping's keys as spell gives them, with those that "<<" merges in.
func (d *decoder) members(node *yaml.Node, what string, spell func(string) string) []member {
	if node = d.follow(node); node == nil {
		return nil
	}
	if node.Kind != yaml.MappingNode {
		d.add(node.Line, `Write lines of "key: value" here, with a space after each colon and no dashes.`, "Keys are expected in %s.", what)
		return nil
	}
	if slices.Contains(d.merging, node) {
		d.add(node.Line, "Remove the merge.", "This anchor is merged into itself.")
		return nil
	}
	d.merging = append(d.merging, node)
	defer func() { d.merging = d.merging[:len(d.merging)-1] }()
	var own, merged []member
	lines := map[string]int{}
	for pair := range slices.Chunk(node.Content, 2) {
		next := member{key: spell(pair[0].Value), line: pair[0].Line, value: pair[1]}
		if pair[0].Tag == "!!merge" {
			for _, source := range d.items(next.value) {
				merged = append(merged, d.members(source, what, spell)...)
			}
		} else if first, repeated := lines[next.key]; repeated {
			d.add(next.line, "Remove one. A new entry in a list starts with a dash.", "%s is already given on line %d.", quoteKey(next.key), first)
		} else {
			lines[next.key] = next.line
			own = append(own, next)
		}
	}
	for _, inherited := range merged {
		if _, given := lines[inherited.key]; !given {
			lines[inherited.key] = inherited.line
			own = append(own, inherited)
		}
	}
	return own
}

// items lists a sequence. One value stands for a list of one.
func (d *decoder) items(node *yaml.Node) []*yaml.Node {
	if node = d.follow(node); node == nil {
		return nil
	}
	if node.Kind == yaml.SequenceNode {
		return node.Content
	}
	return []*yaml.Node{node}
}

func (d *decoder) decode(node *yaml.Node, into reflect.Value, path string) {
	if node = d.follow(node); node == nil {
		return
	}
	_, isText := into.Addr().Interface().(encoding.TextUnmarshaler)
	switch kind := into.Kind(); {
	case isText:
		d.scalar(node, into, path)
	case kind == reflect.Pointer:
		into.Set(reflect.New(into.Type().Elem()))
		d.decode(node, into.Elem(), path)
	case kind == reflect.Struct:
		d.structure(node, into, path)
	case kind == reflect.Map:
		into.Set(reflect.MakeMap(into.Type()))
		for _, m := range d.members(node, lastKey(path), strings.TrimSpace) {
			value := reflect.New(into.Type().Elem()).Elem()
			d.lines[path+"/"+m.key] = m.line
			d.decode(m.value, value, path+"/"+m.key)
			into.SetMapIndex(reflect.ValueOf(m.key), value)
		}
	case kind == reflect.Slice:
		for i, item := range d.items(node) {
			value, itemPath := reflect.New(into.Type().Elem()).Elem(), path+"/"+strconv.Itoa(i)
			d.lines[itemPath] = item.Line
			d.decode(item, value, itemPath)
			into.Set(reflect.Append(into, value))
		}
	default:
		d.scalar(node, into, path)
	}
}

// fileKeys lists the keys that the file takes for a struct, and the index of each one's field.
func fileKeys(structure reflect.Type) (keys []string, fields map[string][]int) {
	fields = map[string][]int{}
	for _, field := range reflect.VisibleFields(structure) {
		if key, _, _ := strings.Cut(field.Tag.Get("json"), ","); key != "" && key != "-" && !slices.Contains(hubKeys, key) {
			keys, fields[key] = append(keys, key), field.Index
		}
	}
	return keys, fields
}

func (d *decoder) structure(node *yaml.Node, into reflect.Value, path string) {
	keys, fields := fileKeys(into.Type())
	spell := func(key string) string {
		if key = plainKey(key); fields[key] == nil && fields[otherSpellings[key]] != nil {
			return otherSpellings[key]
		}
		return key
	}
	for _, m := range d.members(node, lastKey(path), spell) {
		if index, ok := fields[m.key]; ok {
			d.lines[path+"/"+m.key] = m.line
			d.decode(m.value, into.FieldByIndex(index), path+"/"+m.key)
		} else {
			d.add(m.line, suggest.Among(m.key, keys), "%s is not a key in %s.", quoteKey(m.key), lastKey(path))
		}
	}
}

func (d *decoder) scalar(node *yaml.Node, into reflect.Value, path string) {
	if node.Kind != yaml.ScalarNode {
		d.add(node.Line, "Give one value, in quotes if it holds brackets or a colon.", "%s takes a single value.", lastKey(path))
		return
	}
	text := d.text(node)
	if parser, ok := into.Addr().Interface().(encoding.TextUnmarshaler); ok {
		if err := parser.UnmarshalText([]byte(text)); err != nil {
			d.add(node.Line, "", "%s: %v.", lastKey(path), err)
		}
		return
	}
	switch {
	case into.Kind() == reflect.Bool:
		on := slices.Contains([]string{"true", "yes", "on", "1"}, strings.ToLower(text))
		if !on && !slices.Contains([]string{"false", "no", "off", "0"}, strings.ToLower(text)) {
			d.add(node.Line, "Use true or false.", "%q is not a choice for %s.", text, lastKey(path))
		}
		into.SetBool(on)
	case into.CanInt():
		number, err := strconv.ParseInt(text, 10, into.Type().Bits())
		if err != nil {
			d.add(node.Line, "", "%s takes a whole number, not %q.", lastKey(path), text)
		}
		into.SetInt(number)
	default:
		into.SetString(text)
	}
}

var wordBreak = regexp.MustCompile(`([a-z])([A-Z])`)

// plainKey reads postTypes, post-types and "Post types" as post_types.
func plainKey(key string) string {
	return strings.ToLower(strings.NewReplacer("-", "_", " ", "_").Replace(wordBreak.ReplaceAllString(key, "${1}_$2")))
}

// lastKey names a value in a message: the end of its path, without list positions.
func lastKey(path string) string {
	steps := strings.Split(path, "/")
	if _, err := strconv.Atoi(steps[len(steps)-1]); err == nil && len(steps) > 1 {
		return steps[len(steps)-2]
	}
	return steps[len(steps)-1]
}
