package upgrade_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

var (
	flagLine    = regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[\w-]+)( \S+)?  .*?( \(default [^$)]*\))?$`)
	commandLine = regexp.MustCompile(`(?m)^  ([a-z-]+) +[A-Z]`)
)

// listCommands walks the help. It lists each command, and each flag with its default and whether it takes a value.
func listCommands(cli *harness.Hub, path ...string) []string {
	help := cli.Run(append(slices.Clip(path), "--help")...).Stdout
	command := strings.Join(append([]string{"postferry"}, path...), " ")
	names := []string{command}
	_, help, _ = strings.Cut(help, "\nUsage:")
	for section := range strings.SplitSeq(help, "\n\n") {
		heading, lines, _ := strings.Cut(section, "\n")
		switch {
		case strings.HasSuffix(heading, "Flags:"):
			for _, flag := range flagLine.FindAllStringSubmatch(lines, -1) {
				short, long, value, defaultValue := flag[1], flag[2], flag[3], flag[4]
				if value != "" {
					long += " VALUE"
				}
				names = append(names, command+" "+long+defaultValue)
				if short != "" {
					names = append(names, command+" "+short+" for "+long)
				}
			}
		case heading == "Aliases:":
			for alias := range strings.SplitSeq(strings.TrimSpace(lines), ", ") {
				names = append(names, command+" as "+alias)
			}
		case heading != "" && heading != "Examples:":
			for _, subcommand := range commandLine.FindAllStringSubmatch(lines, -1) {
				names = append(names, listCommands(cli, append(slices.Clip(path), subcommand[1])...)...)
			}
		}
	}
	return names
}

func TestCommandsAndFlagsAreKept(t *testing.T) {
	forEachRelease(t, func(t *testing.T, release harness.Release) {
		today := harness.NewHub(t)
		expectKept(t, listCommands(release.CLI(t, today)), listCommands(today),
			"postferry apply -f for --file VALUE", "postferry actions list --limit VALUE (default 50)", "postferry resync --dry-run")
	})
}

// keyPlaces are the mappings of a file, each with a gap for one more key. The names are OpenAPI's schemas.
var keyPlaces = map[string]string{
	"Site":      "sites: {a: {%s}}",
	"Route":     "routes: [{%s}]",
	"Leave":     "routes: [{leave: {%s}}]",
	"Reference": "routes: [{references: [{%s}]}]",
	"Schedule":  "schedules: [{%s}]",
}

// unlistedKeys are those that OpenAPI does not describe: other spellings, and the keys of a schedule.
var unlistedKeys = map[string][]string{
	"Site":     {"application_password", "user", "password", "app_password"},
	"Route":    {"types", "post_type", "post-types", "postTypes"},
	"Schedule": {"run", "every", "cron", "zone", "from", "to", "post_types", "repair"},
}

// acceptedKeys tries each key alone. No such file is complete, so none gets as far as a hub.
func acceptedKeys(cli *harness.Hub, candidates map[string][]string) (accepted []string) {
	for place, keys := range candidates {
		for _, key := range keys {
			file := fmt.Sprintf(keyPlaces[place], key+": null")
			if said := cli.Try("apply", "--dry-run", "-f", cli.WriteFile("key.yaml", file)).Stderr; !strings.Contains(said, fmt.Sprintf("%q is not a", key)) {
				accepted = append(accepted, file)
			}
		}
	}
	return accepted
}

func TestYAMLKeysAreKept(t *testing.T) {
	forEachRelease(t, func(t *testing.T, release harness.Release) {
		schemas := loadOpenAPI(t, release.Source(t)).Components.Schemas
		candidates := map[string][]string{}
		for place := range keyPlaces {
			candidates[place] = append([]string{"misspelt"}, unlistedKeys[place]...)
			if schema := schemas[place]; schema != nil {
				for key := range schema.Value.Properties {
					candidates[place] = append(candidates[place], key)
				}
			}
		}
		cli := harness.NewHub(t)
		today := acceptedKeys(cli, candidates)
		expectKept(t, acceptedKeys(release.CLI(t, cli), candidates), today, "routes: [{on_delete: null}]", "sites: {a: {webhooks: null}}")
		if slices.ContainsFunc(today, func(file string) bool { return strings.Contains(file, "misspelt") }) {
			t.Errorf("this check no longer tells a refused key from an accepted one: %q", today)
		}
	})
}

// A key that is new must be off in a released file, so both hubs store the same for it.
func TestAReleasedFileMeansWhatItMeant(t *testing.T) {
	forEachRelease(t, func(t *testing.T, release harness.Release) {
		noWordPress := httptest.NewServer(http.NotFoundHandler())
		defer noWordPress.Close()
		file := harness.ReadFile(t, release.Source(t), "cmd/postferry/internal/configfile/testdata/full.yaml")
		sites := 0
		file = regexp.MustCompile(`(?m)\burl: .*$`).ReplaceAllStringFunc(file, func(string) string {
			sites++
			return fmt.Sprintf("url: %s/%d", noWordPress.URL, sites)
		})
		file = strings.Replace(file, "username: sync\nroutes:", "username: sync\n    application_password: secret\nroutes:", 1) + schedules
		stored := func(hub, cli *harness.Hub) (config any) {
			cli.Env = []string{"CITY_PASSWORD=secret"}
			// No site can be paired, which is exit code 1. The settings are stored all the same.
			if result := cli.Try("apply", "-f", cli.WriteFile("full.yaml", file)); result.ExitCode != 1 {
				t.Fatalf("apply: %s", result)
			}
			exported := hub.Run("export", "--json").Stdout
			if !strings.Contains(exported, "arrival_status") {
				t.Fatalf("the file was not stored: %s", exported)
			}
			harness.Check(t, json.Unmarshal([]byte(exported), &config))
			return config
		}
		then, now, withOldCLI := release.StartHub(t), harness.StartHub(t), harness.StartHub(t)
		want := stored(then, then)
		harness.Expect(t, "what today's CLI stores", stored(now, now), want)
		harness.Expect(t, "what the released CLI stores in today's hub", stored(withOldCLI, release.CLI(t, withOldCLI)), want)
	})
}

func TestTheReleasedCLIOperatesTodaysHub(t *testing.T) {
	forEachRelease(t, func(t *testing.T, release harness.Release) {
		hub := release.CLI(t, harness.StartHub(t))
		a, b := release.NewSite(t, "a", harness.Options{}), harness.NewSite(t, "b", harness.Options{})
		id := a.CreatePost(fields{"post_title": "Story"})
		hub.Apply(harness.TwoWay, a, b)
		harness.Expect(t, "copies written by the resync", hub.ResyncJob(a).Written, 1)
		harness.Expect(t, "the copy's ID", hub.CopyOf(a, id, b).ID, int64(b.PostBySlug("story").ID))

		post := fmt.Sprint(id)
		for _, step := range []struct{ command, prints string }{
			{"site test", "b: ok"}, {"site rotate a", "a"}, {"site pause b", "b"}, {"status", "paused"}, {"site resume b", "b"},
			{"expiry set a " + post + " --at +48h --action trash", "trash"}, {"wait", ""}, {"expiry show a " + post, "trash"},
			{"actions list --site b", "pending"}, {"explain a " + post, "synced"}, {"log", "Story"}, {"retry a " + post, ""}, {"wait", ""},
			{"verify", ""}, {"jobs", "verify"}, {"conflicts", ""}, {"export", b.URL},
		} {
			harness.ExpectMention(t, step.command, []string{hub.Run(strings.Fields(step.command)...).Stdout}, step.prints)
		}
		b.Query("UPDATE {prefix}posts SET post_title = 'Altered' WHERE post_name = 'story'")
		hub.Apply(harness.OneWay, a, b)
		harness.Expect(t, "verify's exit code for an altered copy", hub.Try("verify").ExitCode, 1)
		hub.Run("verify", "--repair")
		harness.Expect(t, "the repaired title", b.PostBySlug("story").Title, "Story")
		hub.Run("site", "remove", "b")
	})
}
