openapi: 3.0.3
info:
  title: Postferry hub
  version: '1'
  description: reference/http-api.md explains authentication, errors and limits. Clients must ignore members that they do not know.
security: [{token: []}]
paths:
  /v1/config:
    get:
      operationId: getConfig
      summary: The sites and routes, without secrets
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Config'}
        default: {$ref: '#/components/responses/Refusal'}
    post:
      operationId: apply
      summary: Merge a configuration into the hub
      description: >-
        Pair each site of the reply afterwards. A mistake is 400 with `mistakes`, and a clash with wp-admin is
        409.
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/ApplyRequest'}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/ApplyReply'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/discovery:
    post:
      operationId: discoverSite
      summary: Find a site's plugin and authorization screen, without logging in
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/DiscoverRequest'}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Discovery'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/sites:
    post:
      operationId: addSite
      summary: Add and pair one site, or replace its credentials
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/AddSiteRequest'}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/SiteReport'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/links:
    post:
      operationId: linkPosts
      summary: Name a post's copy, which is adopted when the post is next sent
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/LinkRequest'}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/LinkReply'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/sites/{site}:
    delete:
      operationId: removeSite
      summary: Remove a site and its routes
      parameters:
        - {$ref: '#/components/parameters/Site'}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/RemoveReply'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/sites/{site}/pair:
    post:
      operationId: pairSite
      summary: Give a site its name, secret and targets
      parameters:
        - {$ref: '#/components/parameters/Site'}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/SiteReport'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/sites/{site}/test:
    post:
      operationId: testSite
      summary: Check the connection to a site
      parameters:
        - {$ref: '#/components/parameters/Site'}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/SiteReport'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/sites/{site}/rotate:
    post:
      operationId: rotateSecret
      summary: Give a site a new signing secret
      parameters:
        - {$ref: '#/components/parameters/Site'}
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/RotateRequest'}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/SiteReport'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/sites/{site}/webhook:
    post:
      operationId: showWebhook
      summary: The address and secret for a site's webhooks
      parameters:
        - {$ref: '#/components/parameters/Site'}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {type: object, required: [url, secret], properties: {url: {type: string}, secret: {type: string}}}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/sites/{site}/pause:
    post:
      operationId: pauseSite
      summary: Hold a site's work
      parameters:
        - {$ref: '#/components/parameters/Site'}
      responses:
        '200': {$ref: '#/components/responses/Done'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/sites/{site}/resume:
    post:
      operationId: resumeSite
      summary: Release a site's work
      parameters:
        - {$ref: '#/components/parameters/Site'}
      responses:
        '200': {$ref: '#/components/responses/Done'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/sites/{site}/posts/{id}:
    get:
      operationId: explainPost
      summary: Where a post stands on each site, and why
      parameters:
        - {$ref: '#/components/parameters/Site'}
        - {name: id, in: path, required: true, schema: {type: integer, format: int64, minimum: 1}}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/PostReport'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/sites/{site}/posts/{id}/history:
    parameters:
      - {$ref: '#/components/parameters/Site'}
      - {name: id, in: path, required: true, schema: {type: integer, format: int64, minimum: 1}}
    get:
      operationId: getHistory
      summary: A post's versions, newest first
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/History'}
        default: {$ref: '#/components/responses/Refusal'}
    delete:
      operationId: eraseHistory
      summary: Delete a post's versions
      responses:
        '200': {$ref: '#/components/responses/Done'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/console/links:
    post:
      operationId: makeConsoleLink
      summary: Make a link that logs one browser in to the console
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/ConsoleLink'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/sites/{site}/inbox:
    get:
      operationId: listInbox
      summary: A page of a site's held updates and offers
      parameters:
        - {$ref: '#/components/parameters/Site'}
        - {name: state, in: query, description: 'Without it, updates and then offers.', schema: {type: string, enum: [offered, in_review, declined]}}
        - {name: from, in: query, schema: {type: string}}
        - {name: types, in: query, description: 'Post types as the site names them, joined by commas.', schema: {type: string}}
        - {name: search, in: query, description: 'Each word must start a word of the title, or of the slug of a term.', schema: {type: string}}
        - {name: after, in: query, description: The `next` of the page before., schema: {type: string}}
        - {name: limit, in: query, schema: {type: integer, default: 20, maximum: 100}}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/InboxPage'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/sites/{site}/inbox/{from}/{id}:
    get:
      operationId: previewInbox
      summary: An offer's text, or an update's changes
      parameters:
        - {$ref: '#/components/parameters/Site'}
        - {name: from, in: path, required: true, description: The sender., schema: {type: string}}
        - {name: id, in: path, required: true, description: 'The ID of the post on the sender, or its gid.', schema: {type: string}}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/InboxPreview'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/sites/{site}/inbox/take:
    post:
      operationId: takeFromInbox
      summary: Take offers, or approve updates
      parameters:
        - {$ref: '#/components/parameters/Site'}
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/InboxDecision'}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/InboxReply'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/sites/{site}/inbox/decline:
    post:
      operationId: declineInInbox
      summary: Decline offers or updates
      parameters:
        - {$ref: '#/components/parameters/Site'}
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/InboxDecision'}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/InboxReply'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/sites/{site}/senders:
    get:
      operationId: listSenders
      summary: The sites that send to a site, with its owner's choices
      parameters:
        - {$ref: '#/components/parameters/Site'}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/SenderList'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/sites/{site}/senders/{from}:
    put:
      operationId: chooseForSender
      summary: Replace an owner's choices for one sender
      parameters:
        - {$ref: '#/components/parameters/Site'}
        - {name: from, in: path, required: true, description: The sender., schema: {type: string}}
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/Choices'}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/SenderList'}
        default: {$ref: '#/components/responses/Refusal'}
  /healthz:
    get:
      operationId: checkHealth
      summary: Whether the hub can read its data
      security: []
      responses:
        '200':
          description: OK
          content:
            text/plain:
              schema: {type: string}
        '503': {description: It cannot}
  /metrics:
    get:
      operationId: getMetrics
      summary: Prometheus metrics
      responses:
        '200':
          description: OK
          content:
            text/plain:
              schema: {type: string}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/notify:
    get:
      operationId: listDestinations
      summary: Where alerts go
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/DestinationList'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/notify/test:
    post:
      operationId: testDestinations
      summary: Send each destination a test message
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/DestinationList'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/brakes:
    get:
      operationId: listBrakes
      summary: What the brake holds
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/BrakeList'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/brakes/{site}/release:
    post:
      operationId: releaseBrake
      summary: Send some held changes on. Repeat it until the reply says done.
      parameters:
        - {$ref: '#/components/parameters/Site'}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/BrakeReply'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/brakes/{site}/discard:
    post:
      operationId: discardBrake
      summary: Put some held posts back on their site. Repeat it until the reply says done.
      parameters:
        - {$ref: '#/components/parameters/Site'}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/BrakeReply'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/status:
    get:
      operationId: getStatus
      summary: The state of the network
      parameters:
        - {name: probe, in: query, description: 'Ask each source for its outbox. Needed for `idle`.', schema: {type: boolean, default: false}}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Status'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/events:
    get:
      operationId: listEvents
      summary: The activity log, newest first, or with `after` oldest first
      parameters:
        - {name: site, in: query, description: 'The source or the target.', schema: {type: string}}
        - {name: kind, in: query, description: 'One kind.', schema: {$ref: '#/components/schemas/EventKind'}}
        - {name: gid, in: query, description: 'One post.', schema: {type: string}}
        - {name: text, in: query, description: 'Words of the title or the message, a site or a post''s ID.', schema: {type: string}}
        - {name: after, in: query, description: 'An event ID, or 0 for the start.', schema: {type: string}}
        - {name: before, in: query, description: 'An event ID.', schema: {type: string}}
        - {name: limit, in: query, description: 'The size of the page.', schema: {type: integer, minimum: 1, maximum: 500, default: 50}}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/EventPage'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/sites/{site}/references:
    get:
      operationId: listDoubts
      summary: Numbers in a site's posts that may be IDs, by place
      parameters:
        - {$ref: '#/components/parameters/Site'}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/DoubtList'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/conflicts:
    get:
      operationId: listConflicts
      summary: Edits that lost to a later one
      parameters:
        - {name: site, in: query, description: 'Only those of one site.', schema: {type: string}}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/ConflictList'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/conflicts/{id}/restore:
    post:
      operationId: restoreConflict
      summary: Put the edit that lost back
      parameters:
        - {$ref: '#/components/parameters/ID'}
      responses:
        '200': {$ref: '#/components/responses/Done'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/conflicts/{id}/dismiss:
    post:
      operationId: dismissConflict
      summary: Forget the edit that lost
      parameters:
        - {$ref: '#/components/parameters/ID'}
      responses:
        '200': {$ref: '#/components/responses/Done'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/retry:
    post:
      operationId: retry
      summary: Queue failed work again
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/RetryRequest'}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/RetryReply'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/jobs:
    get:
      operationId: listJobs
      summary: Recent resyncs and verifies
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/JobList'}
        default: {$ref: '#/components/responses/Refusal'}
    post:
      operationId: startJob
      summary: Start a resync or a verify
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/JobRequest'}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Job'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/jobs/{id}:
    get:
      operationId: getJob
      summary: A job's progress
      parameters:
        - {$ref: '#/components/parameters/ID'}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Job'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/jobs/{id}/cancel:
    post:
      operationId: cancelJob
      summary: Stop a job
      parameters:
        - {$ref: '#/components/parameters/ID'}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Job'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/notices/{site}:
    post:
      operationId: sendNotice
      summary: Tell the hub that a site has changes
      description: A site that opts in can also send the webhooks of reference/without-the-plugin.md here.
      security: [{signature: []}]
      parameters:
        - {$ref: '#/components/parameters/Site'}
        - {$ref: '#/components/parameters/WebhookID'}
        - {$ref: '#/components/parameters/WebhookTimestamp'}
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/Notice'}
      responses:
        '202':
          description: The notice is queued. `trace` follows it through the logs.
          content:
            application/json:
              schema: {type: object, required: [trace], properties: {trace: {type: string}}}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/site/{site}:
    post:
      operationId: callAsSite
      summary: A call from the plugin's screens
      security: [{signature: []}]
      parameters:
        - {$ref: '#/components/parameters/Site'}
        - {$ref: '#/components/parameters/WebhookID'}
        - {$ref: '#/components/parameters/WebhookTimestamp'}
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/SiteCall'}
      responses:
        '200':
          description: The call's answer. See internals/site-api.md.
          content:
            application/json:
              schema: {type: object}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/actions:
    post:
      operationId: addAction
      summary: Schedule a hook that a site allows
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/ActionRequest'}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/ActionReply'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/actions/search:
    post:
      operationId: searchActions
      summary: Search and count timed actions
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/ActionQuery'}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/ActionPage'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/actions/cancel:
    post:
      operationId: cancelActions
      summary: Cancel the next action that matches, or all
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/CancelRequest'}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/CancelReply'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/actions/run:
    post:
      operationId: runAction
      summary: Make an action due now
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/RunRequest'}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Action'}
        default: {$ref: '#/components/responses/Refusal'}
  /v1/sites/{site}/posts/{id}/expiry:
    get:
      operationId: getExpiry
      summary: Ask a site when a post and its terms expire
      parameters:
        - {$ref: '#/components/parameters/Site'}
        - {name: id, in: path, required: true, schema: {type: integer}}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Expiry'}
        default: {$ref: '#/components/responses/Refusal'}
    post:
      operationId: setExpiry
      summary: Set or clear the expiry of a post, or the end of one of its terms
      parameters:
        - {$ref: '#/components/parameters/Site'}
        - {name: id, in: path, required: true, schema: {type: integer}}
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/ExpiryRequest'}
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Expiry'}
        default: {$ref: '#/components/responses/Refusal'}
components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: The admin token.}
    signature: {type: apiKey, in: header, name: webhook-signature, description: A Standard Webhooks signature made with the site's secret.}
  parameters:
    Site: {name: site, in: path, required: true, schema: {type: string}}
    ID: {name: id, in: path, required: true, schema: {type: string}}
    WebhookID: {name: webhook-id, in: header, required: true, schema: {type: string}}
    WebhookTimestamp: {name: webhook-timestamp, in: header, required: true, description: Unix seconds., schema: {type: integer}}
  responses:
    Done:
      description: Done
      content:
        application/json:
          schema: {type: object}
    Refusal:
      description: A refusal or a failure.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/ErrorReply'}
  schemas:
    ErrorReply:
      type: object
      required: [error]
      properties:
        error: {$ref: '#/components/schemas/Error'}
    Error:
      type: object
      required: [code, message]
      properties:
        code: {type: string}
        message: {type: string}
        remedy: {type: string}
        mistakes: {type: array, items: {$ref: '#/components/schemas/Mistake'}}
    Problem:
      type: object
      required: [code, message]
      properties:
        code: {type: string}
        message: {type: string}
        remedy: {type: string}
    Mistake:
      type: object
      required: [path, message]
      properties:
        path: {type: string, description: 'Such as routes/0/post_types.'}
        message: {type: string}
        remedy: {type: string}
    Config:
      type: object
      description: The keys mean what reference/configuration.md says.
      required: [sites]
      properties:
        sites: {type: object, additionalProperties: {$ref: '#/components/schemas/Site'}}
        routes: {type: array, items: {$ref: '#/components/schemas/Route'}}
        sections: {type: object, description: 'Further top-level keys of the file.'}
    Site:
      type: object
      required: [url, username]
      properties:
        url: {type: string}
        username: {type: string}
        plugin: {type: boolean, description: 'False for a site that is reached through core REST alone.'}
        webhooks: {type: array, items: {type: string}, description: 'Any of x-signature and woocommerce.'}
        groups: {type: array, items: {type: string}, description: 'A route names one as @group, at either end.'}
        added_by: {type: string, description: 'The site whose owner added this one. Ignored in a request.'}
    Route:
      type: object
      required: [from, to, post_types]
      properties:
        from: {type: string}
        to: {type: string}
        post_types: {type: array, items: {type: string}}
        type_map: {type: object, additionalProperties: {type: string}}
        statuses: {type: array, items: {type: string}}
        roles: {type: array, items: {type: string}}
        languages: {type: array, items: {type: string}}
        switch: {type: string}
        require_terms: {type: object, additionalProperties: {type: array, items: {type: string}}}
        exclude_terms: {type: object, additionalProperties: {type: array, items: {type: string}}}
        arrival_status: {type: string}
        arrival_language: {type: string}
        leave: {$ref: '#/components/schemas/Leave'}
        on_delete: {type: string, enum: [keep, draft, trash, delete]}
        on_unqualified: {type: string, enum: [keep, draft, trash, delete]}
        match: {type: string, enum: [slug]}
        author: {type: string}
        allow_administrators: {type: boolean}
        canonical: {type: boolean}
        references: {type: array, items: {$ref: '#/components/schemas/Reference'}}
        infer_references: {type: boolean, default: true}
        include: {type: array, items: {type: string}}
        options: {type: object, additionalProperties: {type: string}}
        local_edits: {type: string, enum: [overwrite, keep, lock]}
        arrival: {type: string, enum: [send, offer]}
        updates: {type: string, enum: [apply, review]}
        term_map: {type: object, additionalProperties: {type: object, additionalProperties: {type: string}}}
        new_terms: {type: boolean, default: true}
        credit: {type: boolean}
    Leave:
      type: object
      properties:
        fields: {type: array, items: {type: string}}
        meta: {type: array, items: {type: string}}
        taxonomies: {type: array, items: {type: string}}
    Reference:
      type: object
      required: [to]
      properties:
        meta: {type: string}
        field: {type: string}
        block: {type: string}
        shortcode: {type: string}
        element: {type: string}
        query: {type: string}
        in: {type: string}
        at: {type: string}
        prefix: {type: string}
        type: {type: string}
        when: {type: object, additionalProperties: {type: string}}
        list: {type: boolean}
        filter: {type: boolean}
        if_found: {type: boolean}
        path: {type: string}
        to: {type: string, enum: [post, attachment, term, user, none]}
    Access:
      type: object
      properties:
        basic_auth: {$ref: '#/components/schemas/BasicAuth'}
        headers: {type: object, additionalProperties: {type: string}}
    BasicAuth:
      type: object
      required: [username, password]
      properties:
        username: {type: string}
        password: {type: string}
    ApplyRequest:
      type: object
      required: [config]
      properties:
        config: {$ref: '#/components/schemas/Config'}
        passwords: {type: object, additionalProperties: {type: string}, description: 'By site. One that the hub has may be left out.'}
        access:
          type: object
          description: "By site: the web server's own login and headers, kept as secrets. What is left out is dropped if the site is in passwords, and otherwise kept."
          additionalProperties: {$ref: '#/components/schemas/Access'}
        hub: {type: string, description: 'The address that sites are given, unless the hub knows its own.'}
        dry_run: {type: boolean}
        force: {type: boolean, description: 'The request wins clashes with wp-admin.'}
        prune: {type: boolean, description: 'Every change made in wp-admin is dropped.'}
    ApplyReply:
      type: object
      required: [changes, kept, warnings, sites]
      properties:
        changes: {type: array, items: {$ref: '#/components/schemas/Change'}}
        kept: {type: array, items: {$ref: '#/components/schemas/Change'}}
        warnings: {type: array, items: {type: string}}
        sites: {type: array, items: {type: string}}
    Change:
      type: object
      required: [action, subject]
      properties:
        action: {type: string, enum: [added, changed, removed]}
        subject: {type: string}
        details: {type: array, items: {type: string}}
    RemoveReply:
      type: object
      required: [changes, warnings]
      properties:
        changes: {type: array, items: {$ref: '#/components/schemas/Change'}}
        warnings: {type: array, items: {type: string}}
    RotateRequest:
      type: object
      properties:
        overlap_seconds: {type: integer, description: 'From 0 to 30 days. The default is 3600.'}
    DiscoverRequest:
      type: object
      required: [url]
      properties:
        url: {type: string}
        basic_auth: {$ref: '#/components/schemas/BasicAuth'}
        headers: {type: object, additionalProperties: {type: string}}
    Discovery:
      type: object
      required: [url, title, plugin, upload_screen]
      properties:
        url: {type: string}
        title: {type: string}
        site: {type: string, description: 'The name that the hub has for it already.'}
        restricted: {type: boolean, description: 'Its REST API needs a login, so `plugin` is unknown.'}
        plugin: {type: boolean}
        upload_screen: {type: string}
        authorization_screen: {type: string, description: 'Absent where Application Passwords are off.'}
        takes_loopback: {type: boolean, description: 'That screen returns to http://127.0.0.1.'}
    AddSiteRequest:
      type: object
      required: [url, username, password]
      properties:
        site: {type: string, description: 'Without it, a name is made from the address.'}
        url: {type: string}
        username: {type: string}
        password: {type: string}
        basic_auth: {$ref: '#/components/schemas/BasicAuth'}
        headers: {type: object, additionalProperties: {type: string}}
        without_plugin: {type: boolean}
        approved: {type: boolean, description: 'The password came through a browser, so the hub replaces and revokes it.'}
        hub: {type: string, description: 'The address that sites are given, unless the hub has one.'}
    LinkRequest:
      type: object
      required: [from, post, to, copy]
      properties:
        from: {type: string}
        post: {type: integer}
        to: {type: string}
        copy: {type: integer}
    LinkReply:
      type: object
      required: [title, copy_title]
      properties:
        title: {type: string}
        copy_title: {type: string}
        already: {type: boolean}
        warnings: {type: array, items: {type: string}, description: 'Name the former copies that were unlinked.'}
    Forecast:
      type: object
      description: What a dry run expects on one target.
      required: [site, statuses, adopted, clashes, refused, unlinked]
      properties:
        site: {type: string}
        statuses: {type: object, additionalProperties: {type: integer}}
        adopted: {type: integer}
        clashes: {type: integer, description: 'New copies whose slug is taken.'}
        refused: {type: integer}
        unlinked: {type: integer}
        new_accounts: {type: array, items: {type: string}}
        unasked: {type: string, description: 'Why the site could not be asked. Only `statuses` is complete then.'}
    SiteReport:
      type: object
      description: A site's failure is `problem`, and not an error of the request.
      required: [site, url, ok]
      properties:
        site: {type: string}
        url: {type: string}
        ok: {type: boolean}
        problem: {$ref: '#/components/schemas/Problem'}
        title: {type: string}
        wordpress: {type: string}
        plugin: {type: string}
        post_types: {type: array, items: {type: string}}
        warnings: {type: array, items: {type: string}}
        limits: {type: array, items: {type: string}, description: 'What cannot travel to or from the site.'}
        integrations: {type: object}
    Status:
      type: object
      required: [idle, pending, failed, waiting, conflicts, dead_letters, sites, jobs]
      properties:
        idle: {type: boolean, description: 'No outbox, queue, retry or job holds anything.'}
        braked: {type: array, items: {type: string}, description: 'The sites whose brake is on.'}
        count_limit: {type: integer, description: 'Where the counts of each site stop.'}
        pending: {type: integer}
        failed: {type: integer}
        waiting: {type: integer}
        conflicts: {type: integer}
        dead_letters: {type: integer}
        sites: {type: array, items: {$ref: '#/components/schemas/SiteStatus'}}
        jobs: {type: array, items: {$ref: '#/components/schemas/Job'}, description: 'Those that are running.'}
        problem: {$ref: '#/components/schemas/Problem'}
    SiteStatus:
      type: object
      description: Counts stop at 10,000, or at 100,000 divided by the number of sites.
      required: [name, url, state, outbox, pending, retrying, failed, waiting]
      properties:
        name: {type: string}
        url: {type: string}
        state: {type: string, enum: [ok, failing, down, stopped, paused, not_connected]}
        problem: {$ref: '#/components/schemas/Problem'}
        outbox: {type: integer}
        pending: {type: integer}
        retrying: {type: integer}
        failed: {type: integer}
        waiting: {type: integer}
        inbox: {$ref: '#/components/schemas/InboxCounts'}
        paused_senders: {type: array, items: {type: string}}
        stalled: {type: boolean, description: 'Changes have waited five minutes, and the site is neither down nor paused.'}
        failures: {type: array, items: {$ref: '#/components/schemas/Event'}, description: 'The first few.'}
    Event:
      type: object
      required: [id, time, kind, message]
      properties:
        id: {type: string, description: 'Sorts by time.'}
        time: {type: string, format: date-time}
        kind: {$ref: '#/components/schemas/EventKind'}
        from: {type: string}
        to: {type: string}
        gid: {type: string}
        post: {type: integer, format: int64, description: 'The ID on `from`.'}
        copy: {type: integer, format: int64, description: 'The ID on `to`.'}
        title: {type: string}
        message: {type: string}
        remedy: {type: string}
        trace: {type: string}
        lag_ms: {type: integer, format: int64, description: 'How long an edit took from its notice to this copy.'}
    ConsoleLink:
      type: object
      required: [path, expires]
      properties:
        path: {type: string, description: 'It follows the hub''s address.'}
        expires: {type: string, format: date-time}
    EventPage:
      type: object
      required: [events]
      properties:
        events: {type: array, items: {$ref: '#/components/schemas/Event'}}
        next: {type: string, description: 'The `before` or `after` of the next page.'}
    PostReport:
      type: object
      required: [gid, title, origin, copies]
      properties:
        gid: {type: string, description: 'The identifier that all copies share.'}
        title: {type: string}
        origin: {type: string}
        copies: {type: array, items: {$ref: '#/components/schemas/CopyReport'}}
    CopyReport:
      type: object
      required: [site, state]
      properties:
        site: {type: string}
        state: {type: string, enum: [synced, pending, retrying, failed, waiting, not_sent, offered, in_review, declined, sender_paused, deleted, unlinked]}
        id: {type: integer, format: int64}
        url: {type: string}
        reason: {type: string}
        remedy: {type: string}
        warnings: {type: array, items: {type: string}}
        waiting: {type: array, items: {type: string}}
        kept: {type: array, items: {type: string}, description: 'The fields in which the copy keeps local edits.'}
    DoubtList:
      type: object
      required: [doubts]
      properties:
        doubts: {type: array, items: {$ref: '#/components/schemas/Doubt'}}
        more: {type: boolean, description: 'Further places show once these are settled.'}
    Doubt:
      type: object
      required: [id, place, rule, items, examples]
      properties:
        id: {type: string}
        place: {type: string}
        rule: {$ref: '#/components/schemas/Reference'}
        items: {type: integer}
        more_items: {type: boolean, description: 'The count stopped short.'}
        examples: {type: array, items: {$ref: '#/components/schemas/DoubtExample'}}
    DoubtExample:
      type: object
      required: [kind, id, title, number, named_type, named_title]
      properties:
        kind: {type: string, enum: [post, term]}
        id: {type: integer}
        title: {type: string}
        number: {type: integer}
        named_type: {type: string}
        named_title: {type: string}
    ConflictList:
      type: object
      required: [conflicts]
      properties:
        conflicts: {type: array, items: {$ref: '#/components/schemas/Conflict'}}
    Conflict:
      type: object
      required: [id, time, gid, title, field, lost_site, lost, won_site, won]
      properties:
        id: {type: string}
        time: {type: string, format: date-time}
        gid: {type: string}
        title: {type: string}
        field: {type: string}
        field_name: {type: string, description: 'The field as an editor names it.'}
        part: {type: string, description: 'The part that lost, if the rest of the field was merged.'}
        lost_site: {type: string}
        lost: {type: string, description: 'An excerpt, from near the first difference.'}
        won_site: {type: string}
        won: {type: string}
        diff:
          type: array
          description: The two texts, compared word by word. Long stretches are shortened.
          items: {$ref: '#/components/schemas/DiffSpan'}
    DiffSpan:
      type: object
      required: [kind, text]
      properties:
        kind: {type: string, enum: [same, won, lost]}
        text: {type: string}
    RetryRequest:
      type: object
      description: With no members, everything is retried, dead letters included.
      properties:
        site: {type: string}
        post: {type: integer, format: int64, description: 'An ID on `site`.'}
        gid: {type: string}
    RetryReply:
      type: object
      required: [retried, dead_letters]
      properties:
        retried: {type: integer}
        dead_letters: {type: integer}
    History:
      type: object
      required: [gid, title, versions]
      properties:
        gid: {type: string}
        title: {type: string}
        older: {type: integer, description: 'Versions that did not fit.'}
        versions:
          type: array
          items:
            type: object
            required: [time, site, kind, changes]
            properties:
              time: {type: string, format: date-time}
              site: {type: string}
              user: {type: string}
              kind: {type: string, enum: [created, first_seen, edited, undone, declared]}
              changes:
                type: array
                items:
                  type: object
                  required: [field, name]
                  properties:
                    field: {type: string}
                    name: {type: string}
                    diff: {type: array, items: {$ref: '#/components/schemas/DiffSpan'}, description: 'What was removed is lost, and what was added won.'}
    InboxCounts:
      type: object
      properties:
        offered: {type: integer}
        in_review: {type: integer}
        declined: {type: integer}
        sender_paused: {type: integer}
    InboxPage:
      type: object
      required: [entries, counts, count_limit, senders]
      properties:
        entries: {type: array, items: {$ref: '#/components/schemas/InboxEntry'}}
        next: {type: string, description: 'Set if there may be more, even after a short or empty page.'}
        counts: {$ref: '#/components/schemas/InboxCounts'}
        count_limit: {type: integer, description: 'Where the counts stop. They are of the whole inbox.'}
        senders: {type: array, items: {type: string}}
    InboxEntry:
      type: object
      required: [gid, state, rev, from, type, title, time]
      properties:
        gid: {type: string}
        state: {type: string, enum: [offered, in_review, declined]}
        rev: {type: integer, format: int64, description: 'A decision that gives it is refused after a further change.'}
        from: {type: string}
        id: {type: integer, format: int64, description: 'On the sender, as are url and status.'}
        url: {type: string}
        type: {type: string}
        status: {type: string}
        title: {type: string}
        excerpt: {type: string}
        terms: {type: array, items: {type: string}}
        time: {type: string, format: date-time, description: 'The publish date of an offer, or when an update last changed.'}
        fields: {type: array, items: {type: string}, description: 'Those that an update changes. An offer has none.'}
        copy: {type: integer, format: int64, description: 'The post that an update is for.'}
    InboxPreview:
      type: object
      required: [entry, content, changes]
      properties:
        entry: {$ref: '#/components/schemas/InboxEntry'}
        content: {type: string, description: 'HTML from the sender, which nobody has checked.'}
        changes:
          type: array
          items:
            type: object
            properties:
              field: {type: string}
              name: {type: string}
              diff: {type: array, items: {$ref: '#/components/schemas/DiffSpan'}}
        shortened: {type: boolean}
    InboxDecision:
      type: object
      required: [posts]
      properties:
        posts:
          type: array
          maxItems: 100
          items:
            type: object
            description: Give gid, or from and id.
            properties:
              gid: {type: string}
              from: {type: string}
              id: {type: integer, format: int64}
              rev: {type: integer, format: int64}
        as: {type: string, enum: [draft, publish], description: 'For offers that are taken. Without it, the route gives the status.'}
    InboxReply:
      type: object
      required: [results]
      properties:
        results:
          type: array
          items:
            type: object
            required: [outcome]
            properties:
              gid: {type: string}
              from: {type: string}
              id: {type: integer, format: int64}
              rev: {type: integer, format: int64}
              title: {type: string}
              outcome: {type: string, enum: [taken, declined, gone, changed, paused, forbidden]}
              reason: {type: string}
    Choices:
      type: object
      properties:
        paused: {type: boolean}
        offer: {type: boolean}
        review: {type: boolean}
        local_edits: {type: string, enum: [keep, lock]}
        no_new_terms: {type: boolean}
        credit: {type: boolean}
    SenderList:
      type: object
      required: [senders]
      properties:
        senders:
          type: array
          items:
            type: object
            required: [site, url, post_types, fixed, choices]
            description: fixed is what the routes rule already, and choices what the owner has added.
            properties:
              site: {type: string}
              url: {type: string}
              post_types: {type: array, items: {type: string}}
              two_way: {type: boolean}
              fixed: {$ref: '#/components/schemas/Choices'}
              choices: {$ref: '#/components/schemas/Choices'}
        warnings: {type: array, items: {type: string}}
    DestinationList:
      type: object
      required: [destinations]
      properties:
        destinations:
          type: array
          items:
            type: object
            required: [name]
            properties:
              name: {type: string}
              secret: {type: string, description: 'The one that the hub made for a webhook.'}
              last_sent: {type: string, format: date-time}
              problem: {type: string}
    Notification:
      type: object
      description: The body that a webhook under notify gets.
      required: [type, hub]
      properties:
        type: {type: string, enum: [alerts, events]}
        hub: {type: string}
        text: {type: string}
        events: {type: array, items: {$ref: '#/components/schemas/Event'}}
        alerts:
          type: array
          items:
            type: object
            required: [kind, count, first, last, message]
            properties:
              kind: {type: string, enum: [failed, conflict, site_down, site_up, stalled, dead_letters, brake, hub, test]}
              site: {type: string}
              count: {type: integer}
              first: {type: string, format: date-time}
              last: {type: string, format: date-time}
              message: {type: string}
              remedy: {type: string}
              examples: {type: array, items: {$ref: '#/components/schemas/Event'}}
    BrakeList:
      type: object
      required: [brakes]
      properties:
        brakes:
          type: array
          items:
            type: object
            required: [site, since, held, posts]
            properties:
              site: {type: string}
              since: {type: string, format: date-time}
              held: {type: integer}
              posts:
                type: array
                items:
                  type: object
                  required: [gid, id, title, what, time]
                  properties:
                    gid: {type: string}
                    id: {type: integer, format: int64}
                    title: {type: string}
                    what: {type: string, enum: [deleted, trashed, unpublished, blanked]}
                    time: {type: string, format: date-time}
    BrakeReply:
      type: object
      required: [settled, done]
      properties:
        settled: {type: integer}
        done: {type: boolean}
    JobRequest:
      type: object
      description: 'A verify refuses from, since, until and dry_run, and a resync refuses repair, accept and post.'
      required: [kind]
      properties:
        doubt: {type: string, description: 'Limits a resync to reading again the items that have the doubt with this ID.'}
        posts: {type: array, items: {type: integer}, description: 'Limits a resync to these posts, at most 1,000.'}
        kind: {type: string, enum: [resync, verify, undo]}
        authoritative: {type: boolean, description: 'A resync takes its site for the truth.'}
        from: {type: string, description: 'The site that a resync reads, or whose changes an undo takes back.'}
        to: {type: array, items: {type: string}}
        types: {type: array, items: {type: string}}
        since: {type: string, format: date-time}
        until: {type: string, format: date-time, description: 'Exclusive.'}
        dry_run: {type: boolean}
        repair: {type: boolean}
        accept: {type: boolean, description: 'Accept the altered values that are found.'}
        scheduled: {type: boolean, description: 'A schedule started it. On AWS, its failure or its drift raises an alarm.'}
        post: {type: integer, format: int64, description: 'Verify only this post of the one site in to.'}
    JobList:
      type: object
      required: [jobs]
      properties:
        jobs: {type: array, items: {$ref: '#/components/schemas/Job'}}
    Job:
      type: object
      required: [id, request, state, started, posts, read, queued, written, unchanged, failed, skipped, percent, found]
      properties:
        id: {type: string}
        warnings: {type: integer}
        forecasts: {type: array, items: {$ref: '#/components/schemas/Forecast'}}
        request: {$ref: '#/components/schemas/JobRequest'}
        state: {type: string, enum: [running, done, cancelled, failed]}
        started: {type: string, format: date-time}
        finished: {type: string, format: date-time}
        problem: {$ref: '#/components/schemas/Problem'}
        posts: {type: integer}
        read: {type: integer}
        queued: {type: integer}
        written: {type: integer}
        unchanged: {type: integer}
        failed: {type: integer}
        skipped: {type: integer}
        inbox: {type: integer, description: 'Offers and updates that their sites have not taken.'}
        percent: {type: number}
        found: {type: integer}
        accepted: {type: integer}
        doubted: {type: integer, description: 'Copies in which a verify met numbers that may be IDs.'}
        doubts: {type: array, items: {$ref: '#/components/schemas/Finding'}, description: 'The first 100.'}
        findings: {type: array, items: {$ref: '#/components/schemas/Finding'}, description: 'The first 500.'}
    Finding:
      type: object
      required: [kind, site, gid, title]
      properties:
        kind: {type: string, enum: [missing, stale, altered, orphaned, doubted, restore, revive, remove, kept, lost]}
        status: {type: string, description: 'The one that a copy would have, in a dry run.'}
        site: {type: string}
        gid: {type: string}
        id: {type: integer, format: int64}
        title: {type: string}
        fields: {type: array, items: {type: string}}
        field_names: {type: string, description: 'The fields as an editor names them.'}
        reason: {type: string}
    Notice:
      type: object
      description: At most 64 KiB and 1,000 items. With no items, the hub collects the outbox.
      required: [v]
      properties:
        v: {type: integer, description: 'Always 1.'}
        items: {type: array, items: {$ref: '#/components/schemas/Item'}}
    Item:
      type: object
      required: [kind, id]
      properties:
        kind: {type: string, enum: [post, term, file]}
        id: {type: integer, format: int64}
    SiteCall:
      type: object
      required: [call]
      properties:
        call: {type: string}
        args: {type: object}
    EventKind: {type: string, enum: [synced, skipped, warning, waiting, retrying, failed, conflict]}
    Action:
      type: object
      required: [id, hook, priority, status, runs, attempts, modified, log]
      properties:
        id: {type: string}
        site: {type: string, description: Absent for the hub's own upkeep.}
        hook: {type: string}
        args: {description: A JSON array or object., oneOf: [{type: array, items: {}}, {type: object}]}
        group: {type: string}
        at: {type: string, format: date-time}
        every: {type: integer, description: Seconds.}
        cron: {type: string}
        zone: {type: string}
        priority: {type: integer}
        status: {type: string, enum: [pending, running, complete, failed, cancelled]}
        past_due: {type: boolean}
        runs: {type: integer}
        attempts: {type: integer}
        modified: {type: string, format: date-time}
        log: {type: array, items: {$ref: '#/components/schemas/ActionNote'}}
    ActionNote:
      type: object
      required: [time, message]
      properties:
        time: {type: string, format: date-time}
        message: {type: string}
    ActionRequest:
      type: object
      required: [site, hook]
      properties:
        site: {type: string}
        hook: {type: string}
        args: {description: A JSON array or object., oneOf: [{type: array, items: {}}, {type: object}]}
        group: {type: string}
        at: {type: string, format: date-time}
        every: {type: integer, description: Seconds.}
        cron: {type: string}
        zone: {type: string}
        priority: {type: integer, minimum: 0, maximum: 255, default: 10}
        unique: {type: boolean}
    ActionReply:
      type: object
      required: [added, action]
      properties:
        added: {type: boolean}
        action: {$ref: '#/components/schemas/Action'}
    ActionQuery:
      type: object
      properties:
        site: {type: string}
        id: {type: string}
        hook: {type: string}
        args: {description: A JSON array or object., oneOf: [{type: array, items: {}}, {type: object}]}
        group: {type: string}
        status: {type: string, enum: [pending, running, complete, failed, cancelled, past_due]}
        since: {type: string, format: date-time}
        until: {type: string, format: date-time}
        order_by: {type: string, enum: [date, modified, hook, group, priority]}
        descending: {type: boolean}
        offset: {type: integer}
        limit: {type: integer, maximum: 200, default: 50}
    ActionPage:
      type: object
      required: [actions, total, counts]
      properties:
        actions: {type: array, items: {$ref: '#/components/schemas/Action'}}
        total: {type: integer}
        counts: {type: object, additionalProperties: {type: integer}}
        partial: {type: boolean, description: There were too many to look at. The counts are of those that come first by date.}
    CancelRequest:
      type: object
      properties:
        site: {type: string}
        id: {type: string}
        hook: {type: string}
        args: {description: A JSON array or object., oneOf: [{type: array, items: {}}, {type: object}]}
        group: {type: string}
        all: {type: boolean}
    CancelReply:
      type: object
      required: [cancelled]
      properties:
        cancelled: {type: integer}
    RunRequest:
      type: object
      required: [id]
      properties:
        site: {type: string}
        id: {type: string}
    Expiry:
      type: object
      properties:
        at: {type: string, format: date-time}
        action: {type: string, enum: [draft, private, expired, trash, delete, stick, unstick, replace_terms, add_terms, remove_terms]}
        taxonomy: {type: string}
        terms: {type: array, items: {type: string}}
        done: {type: boolean}
        term_ends: {type: array, items: {$ref: '#/components/schemas/TermEnd'}}
    TermEnd:
      type: object
      required: [taxonomy, term, at]
      properties:
        taxonomy: {type: string}
        term: {type: string}
        at: {type: string, format: date-time}
    ExpiryRequest:
      type: object
      properties:
        at: {type: string, format: date-time}
        clear: {type: boolean}
        action: {type: string, enum: [draft, private, expired, trash, delete, stick, unstick, replace_terms, add_terms, remove_terms]}
        taxonomy: {type: string}
        terms: {type: array, items: {type: string}}
        term: {type: string}
