# Deploys prod from GitHub Actions, with no stored AWS keys. Copy it to .github/workflows/deploy.yml.
# The role in DEPLOY_ROLE trusts repo:OWNER/REPO:environment:prod through OIDC.
on: {push: {branches: [main]}}
permissions: {id-token: write, contents: read}
# CloudFormation refuses a second change while one is under way.
concurrency: deploy-prod
jobs:
  deploy:
    runs-on: ubuntu-latest
    environment: prod
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-go@v5
        with: {go-version-file: go.mod}
      - uses: aws-actions/configure-aws-credentials@v4
        with: {role-to-assume: "${{ vars.DEPLOY_ROLE }}", aws-region: eu-west-1}
      - run: make deploy ENV=prod
        env: {ADMIN_TOKEN: "${{ secrets.POSTFERRY_TOKEN }}"}
      - run: make smoke ENV=prod
