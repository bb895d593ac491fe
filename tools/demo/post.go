package main

import (
	"context"
	_ "embed"
	"fmt"
	"net/http"
	"strings"
)

//go:embed publish.php
var publishCode string

type post struct {
	ID      int
	Link    string
	Content struct{ Raw string }
	Image   int `json:"featured_media"`
}

// showSync publishes a post with an image and reports what each target then holds.
func showSync(ctx context.Context, hub *hub, source site, targets []site) error {
	fmt.Printf("Publishing a post with an image on %s...\n\n", source.name)
	var slug string
	if err := source.Eval(ctx, publishCode, nil, &slug); err != nil {
		return fmt.Errorf("publish: %w", err)
	}
	if err := showPost(ctx, source, slug, "published on"); err != nil {
		return err
	}
	if err := hub.run(ctx, "wait", "--timeout", "2m"); err != nil {
		return err
	}
	for _, target := range targets {
		if err := showPost(ctx, target, slug, "arrived on"); err != nil {
			return err
		}
	}
	return nil
}

func showPost(ctx context.Context, s site, slug, event string) error {
	var posts []post
	if err := s.REST(ctx, http.MethodGet, "/wp/v2/posts?context=edit&slug="+slug, nil, &posts); err != nil {
		return fmt.Errorf("read the post on %s: %w", s.name, err)
	}
	if len(posts) != 1 {
		return fmt.Errorf("%s holds %d posts named %s, not one", s.name, len(posts), slug)
	}
	var image struct {
		URL string `json:"source_url"`
	}
	if err := s.REST(ctx, http.MethodGet, fmt.Sprintf("/wp/v2/media/%d", posts[0].Image), nil, &image); err != nil {
		return fmt.Errorf("read the featured image on %s: %w", s.name, err)
	}
	if !strings.Contains(posts[0].Content.Raw, image.URL) {
		return fmt.Errorf("the post on %s does not use that site's own image, %s", s.name, image.URL)
	}
	fmt.Printf("  %-18s %s (post %d)\n  %-18s %s\n", event+" "+s.name, posts[0].Link, posts[0].ID, "", image.URL)
	return nil
}
