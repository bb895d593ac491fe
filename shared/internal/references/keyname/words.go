package keyname

import "strings"

// nouns are in the singular.
var nouns = func() map[string]Kind {
	kinds := map[string]Kind{}
	for kind, words := range map[Kind]string{
		Media: `attachment avatar background badge banner bg cover favicon file headshot icon image img logo media pdf
			photo pic picture portrait poster screenshot svg thumb thumbnail upload watermark`,
		Content: `article book campaign course coupon doc episode event faq form layout lesson listing location member menu
			organiser organizer page pattern person playlist podcast poll popup product project property quiz recipe review
			series slider slideshow snippet speaker sponsor survey table team template testimonial ticket venue`,
		AnyPost: `album audio carousel child document download exclude gallery include parent post ref related slide track video`,
		Term:    `brand cat category genre tag taxonomy term topic`,
		User:    `author editor owner user`,
	} {
		for word := range strings.FieldsSeq(words) {
			kinds[word] = kind
		}
	}
	return kinds
}()

// quantities make a key a measure, a count or a switch, wherever they stand in it.
var quantities = setOf(`allow amount angle auto blur column cost count current delay depth disable display duration enable
	first gap has height hide index initial is length level limit margin max maximum min minimum no num number offset opacity
	order padding per percent position price priority qty quality quantity radius rank rating ratio row scale score show size
	spacing speed start step stock total use version view visible weight width x y year zoom`)

// parts of a layout mostly have IDs of their own.
var parts = setOf(`accordion answer block channel element panel question section session tab widget`)

// foreign are other things with IDs of their own, such as rows of other tables and other services' objects.
var foreign = setOf(`account anchor api app attribute blog choice client col column comment container css customer external
	facebook fb field google html instance invoice node option order payment paypal pixel price query remote row rule site
	step stripe subscription tracking transaction tweet twitter unique uniq vimeo wistia youtube zone`)

// variants can follow a key without changing what it counts, as in "imageIdMobile" and "post__not_in".
var variants = setOf(`dark desktop hover in light list mobile not retina tablet`)

// collections are singular nouns whose value is a list.
var collections = setOf(`album carousel exclude gallery include media playlist related slider slideshow`)

var labels = setOf(`label name slug text title`)

func setOf(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}
