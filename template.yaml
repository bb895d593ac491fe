AWSTemplateFormatVersion: "2010-09-09"
Transform: AWS::Serverless-2016-10-31
Description: The Postferry hub, which keeps posts in step across WordPress sites.

# The linter splits the empty SecurityGroupIds, although InSubnets leaves them out.
Metadata:
  cfn-lint: {config: {ignore_checks: [W1033]}}

Parameters:
  Environment:
    Type: String
    AllowedPattern: "[a-z][a-z0-9-]{0,19}"
    Description: Names the stack's secrets, logs, metrics and alarms. No two stacks in a region may share one.
  AlarmEmail:
    Type: String
    Default: ""
    Description: An address to subscribe to the alarms.
  PublicUrl:
    Type: String
    Default: ""
    AllowedPattern: "(https://[^/ ]+)?"
    Description: The address that sites are given, if you put a domain of your own before the API.
  AllowPrivateSites:
    Type: String
    Default: "false"
    AllowedValues: ["true", "false"]
    Description: Lets the hub call private addresses. To reach them it also needs SubnetIds.
  AllowHttp:
    Type: String
    Default: "false"
    AllowedValues: ["true", "false"]
    Description: Lets the hub call sites without TLS, which sends their passwords in the clear.
  SubnetIds:
    Type: String
    Default: ""
    AllowedPattern: "(subnet-[0-9a-f]+(,subnet-[0-9a-f]+)*)?"
    Description: Private subnets, separated by commas, for the functions that call sites or send alerts. They need a route to a NAT gateway.
  SecurityGroupIds:
    Type: String
    Default: ""
    AllowedPattern: "(sg-[0-9a-f]+(,sg-[0-9a-f]+)*)?"
    Description: The security groups of those functions, separated by commas.
  PermissionsBoundary:
    Type: String
    Default: ""
    AllowedPattern: "(arn:.+)?"
    Description: The ARN of a policy to set as the boundary of every role.
  Tracing:
    Type: String
    Default: "false"
    AllowedValues: ["true", "false"]
    Description: Sends a sample of invocations to X-Ray.
  # With the scheduler's 2 timers and 1 tick the defaults add up to 8, which
  # leaves 2 of a new account's 10 to receiver and api.
  FanoutConcurrency:
    Type: Number
    Default: 2
    MinValue: 2
    MaxValue: 1000
    Description: How many invocations read sources at once. Each serves up to 48.
  DeliverConcurrency:
    Type: Number
    Default: 3
    MinValue: 2
    MaxValue: 1000
    Description: How many invocations write to targets at once. Each serves up to 48.
  NoticesPerSecond:
    Type: Number
    Default: 50
    MinValue: 1
    Description: The throttle on notices from all sites together. A refused notice stays in its site's outbox.
  LogRetentionDays:
    Type: Number
    Default: 30
    AllowedValues: [1, 3, 7, 14, 30, 60, 90, 180, 365]
    Description: How long logs are kept.
  RestoredTable:
    Type: String
    Default: ""
    Description: The name of a table restored from a backup, to use in place of the stack's own.

Rules:
  SubnetsGoWithSecurityGroups:
    Assertions:
      - AssertDescription: Give both SubnetIds and SecurityGroupIds, or neither.
        Assert: !Or
          - !And [!Equals [!Ref SubnetIds, ""], !Equals [!Ref SecurityGroupIds, ""]]
          - !And [!Not [!Equals [!Ref SubnetIds, ""]], !Not [!Equals [!Ref SecurityGroupIds, ""]]]

Conditions:
  InSubnets: !Not [!Equals [!Ref SubnetIds, ""]]
  HasBoundary: !Not [!Equals [!Ref PermissionsBoundary, ""]]
  IsTraced: !Equals [!Ref Tracing, "true"]
  HasAlarmEmail: !Not [!Equals [!Ref AlarmEmail, ""]]
  HasRestoredTable: !Not [!Equals [!Ref RestoredTable, ""]]

Globals:
  Function:
    Runtime: provided.al2023
    Handler: bootstrap
    Architectures: [arm64]
    MemorySize: 256
    Tracing: !If [IsTraced, Active, PassThrough]
    # Lambda's own lines about invocations that went well would be half of all that is logged.
    LoggingConfig: {LogFormat: JSON, SystemLogLevel: WARN, ApplicationLogLevel: INFO}
    Environment:
      Variables:
        ENVIRONMENT: !Ref Environment
        PUBLIC_URL: !Ref PublicUrl
        ALLOW_PRIVATE_SITES: !Ref AllowPrivateSites
        ALLOW_HTTP: !Ref AllowHttp
        SECRETS_PATH: !Sub /postferry/${Environment}
        TABLE_NAME: !If [HasRestoredTable, !Ref RestoredTable, !Ref Table]
        BUCKET_NAME: !Ref Bucket
        CHANGES_QUEUE_URL: !Ref ChangesQueue
        DELIVERIES_QUEUE_URL: !Ref DeliveriesQueue
        TIMERS_QUEUE_URL: !Ref TimersQueue

Resources:
  # Storage. It outlives the stack.

  Table:
    Type: AWS::DynamoDB::Table
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      BillingMode: PAY_PER_REQUEST
      AttributeDefinitions:
        - {AttributeName: pk, AttributeType: S}
        - {AttributeName: sk, AttributeType: S}
      KeySchema:
        - {AttributeName: pk, KeyType: HASH}
        - {AttributeName: sk, KeyType: RANGE}
      TimeToLiveSpecification: {AttributeName: exp, Enabled: true}
      PointInTimeRecoverySpecification: {PointInTimeRecoveryEnabled: true}

  Bucket:
    Type: AWS::S3::Bucket
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      BucketEncryption:
        ServerSideEncryptionConfiguration:
          - ServerSideEncryptionByDefault: {SSEAlgorithm: AES256}
      PublicAccessBlockConfiguration:
        BlockPublicAcls: true
        BlockPublicPolicy: true
        IgnorePublicAcls: true
        RestrictPublicBuckets: true
      OwnershipControls:
        Rules: [{ObjectOwnership: BucketOwnerEnforced}]
      VersioningConfiguration: {Status: Enabled}
      LifecycleConfiguration:
        Rules:
          - Id: media-is-a-cache
            Status: Enabled
            Prefix: media/
            ExpirationInDays: 30
            NoncurrentVersionExpiration: {NoncurrentDays: 1}
            AbortIncompleteMultipartUpload: {DaysAfterInitiation: 1}
          # A table restored to any of the last 35 days still finds its documents.
          - Id: deleted-documents
            Status: Enabled
            Prefix: documents/
            NoncurrentVersionExpiration: {NoncurrentDays: 35}
            ExpiredObjectDeleteMarker: true
            AbortIncompleteMultipartUpload: {DaysAfterInitiation: 1}

  BucketPolicy:
    Type: AWS::S3::BucketPolicy
    Properties:
      Bucket: !Ref Bucket
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Deny
            Principal: "*"
            Action: s3:*
            Resource: [!GetAtt Bucket.Arn, !Sub "${Bucket.Arn}/*"]
            Condition: {Bool: {"aws:SecureTransport": "false"}}

  # Queues. A visibility timeout must cover its function's timeout. A running function
  # shortens it to a lease, because a message whose function died holds up its site.

  ChangesQueue:
    Type: AWS::SQS::Queue
    Properties:
      FifoQueue: true
      DeduplicationScope: messageGroup
      FifoThroughputLimit: perMessageGroupId
      SqsManagedSseEnabled: true
      MessageRetentionPeriod: 1209600
      VisibilityTimeout: 630
      RedrivePolicy: {deadLetterTargetArn: !GetAtt ChangesDeadLetters.Arn, maxReceiveCount: 5}

  ChangesDeadLetters:
    Type: AWS::SQS::Queue
    Properties:
      FifoQueue: true
      SqsManagedSseEnabled: true
      MessageRetentionPeriod: 1209600

  DeliveriesQueue:
    Type: AWS::SQS::Queue
    Properties:
      FifoQueue: true
      DeduplicationScope: messageGroup
      FifoThroughputLimit: perMessageGroupId
      SqsManagedSseEnabled: true
      MessageRetentionPeriod: 1209600
      VisibilityTimeout: 630
      RedrivePolicy: {deadLetterTargetArn: !GetAtt DeliveriesDeadLetters.Arn, maxReceiveCount: 5}

  DeliveriesDeadLetters:
    Type: AWS::SQS::Queue
    Properties:
      FifoQueue: true
      SqsManagedSseEnabled: true
      MessageRetentionPeriod: 1209600

  TimersQueue:
    Type: AWS::SQS::Queue
    Properties:
      SqsManagedSseEnabled: true
      MessageRetentionPeriod: 1209600
      VisibilityTimeout: 90
      RedrivePolicy: {deadLetterTargetArn: !GetAtt TimersDeadLetters.Arn, maxReceiveCount: 5}

  TimersDeadLetters:
    Type: AWS::SQS::Queue
    Properties:
      SqsManagedSseEnabled: true
      MessageRetentionPeriod: 1209600

  # Functions. Each has a role written out here, because the one that SAM makes
  # may read every queue and write every log in the account.

  HttpApi:
    Type: AWS::Serverless::HttpApi
    Properties:
      FailOnWarnings: true
      # The route stands in for the path, which can hold a login link.
      AccessLogSettings:
        DestinationArn: !GetAtt AccessLogs.Arn
        Format: '{"id":"$context.requestId","ip":"$context.identity.sourceIp","route":"$context.routeKey","status":"$context.status","ms":"$context.responseLatency","error":"$context.integrationErrorMessage"}'
      DefaultRouteSettings: {ThrottlingRateLimit: 20, ThrottlingBurstLimit: 50}
      RouteSettings:
        POST /v1/notices/{site}: {ThrottlingRateLimit: !Ref NoticesPerSecond, ThrottlingBurstLimit: 200}

  AccessLogs:
    Type: AWS::Logs::LogGroup
    Properties:
      LogGroupName: !Sub /postferry/${Environment}/access
      RetentionInDays: !Ref LogRetentionDays

  # AWS takes no narrower resource for the actions of these two.
  SubnetPolicy:
    Type: AWS::IAM::ManagedPolicy
    Condition: InSubnets
    Properties:
      Description: What Lambda needs to put a function in subnets.
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action:
              - ec2:CreateNetworkInterface
              - ec2:DescribeNetworkInterfaces
              - ec2:DescribeSubnets
              - ec2:DeleteNetworkInterface
              - ec2:AssignPrivateIpAddresses
              - ec2:UnassignPrivateIpAddresses
            Resource: "*"

  TracingPolicy:
    Type: AWS::IAM::ManagedPolicy
    Condition: IsTraced
    Properties:
      Description: What Lambda needs to trace a function.
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: ["xray:PutTraceSegments", "xray:PutTelemetryRecords"]
            Resource: "*"

  SyncPolicy:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      Description: What every function but the receiver needs.
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: ["dynamodb:BatchGetItem", "dynamodb:Query", "dynamodb:PutItem", "dynamodb:DeleteItem", "dynamodb:BatchWriteItem"]
            Resource: !If
              - HasRestoredTable
              - !Sub arn:${AWS::Partition}:dynamodb:${AWS::Region}:${AWS::AccountId}:table/${RestoredTable}
              - !GetAtt Table.Arn
          - Effect: Allow
            Action: sqs:SendMessage
            Resource:
              - !GetAtt ChangesQueue.Arn
              - !GetAtt DeliveriesQueue.Arn
              - !GetAtt TimersQueue.Arn
          # Any record that grows large moves here, whichever function writes it.
          - Effect: Allow
            Action: ["s3:GetObject", "s3:PutObject", "s3:AbortMultipartUpload", "s3:DeleteObject"]
            Resource: !Sub ${Bucket.Arn}/documents/*
          # Without this, S3 answers 403 for a missing object.
          - Effect: Allow
            Action: s3:ListBucket
            Resource: !GetAtt Bucket.Arn

  ReceiverFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: go1.x}
    Properties:
      CodeUri: functions/receiver
      Role: !GetAtt ReceiverRole.Arn
      LoggingConfig: {LogGroup: !Ref ReceiverLogs}
      Timeout: 10
      Events:
        Notices:
          Type: HttpApi
          Properties: {ApiId: !Ref HttpApi, Method: POST, Path: "/v1/notices/{site}"}

  ReceiverRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{Effect: Allow, Action: "sts:AssumeRole", Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundary, !Ref AWS::NoValue]
      ManagedPolicyArns:
        - !If [IsTraced, !Ref TracingPolicy, !Ref AWS::NoValue]
      Policies:
        - PolicyName: receiver
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !GetAtt ReceiverLogs.Arn
              - Effect: Allow
                Action: sqs:SendMessage
                Resource: !GetAtt ChangesQueue.Arn
              - Effect: Allow
                Action: ["ssm:GetParameter", "ssm:GetParameters"]
                Resource: !Sub arn:${AWS::Partition}:ssm:${AWS::Region}:${AWS::AccountId}:parameter/postferry/${Environment}/signing/*

  ReceiverLogs:
    Type: AWS::Logs::LogGroup
    Properties:
      LogGroupName: !Sub /postferry/${Environment}/receiver
      RetentionInDays: !Ref LogRetentionDays

  FanoutFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: go1.x}
    Properties:
      CodeUri: functions/fanout
      Role: !GetAtt FanoutRole.Arn
      LoggingConfig: {LogGroup: !Ref FanoutLogs}
      VpcConfig: !If
        - InSubnets
        - {SubnetIds: !Split [",", !Ref SubnetIds], SecurityGroupIds: !Split [",", !Ref SecurityGroupIds]}
        - !Ref AWS::NoValue
      Timeout: 600
      # Long work queues its own next slice, which Lambda would take for a loop after 16.
      RecursiveLoop: Allow
      Events:
        Changes:
          Type: SQS
          Properties:
            Queue: !GetAtt ChangesQueue.Arn
            BatchSize: 1
            FunctionResponseTypes: [ReportBatchItemFailures]
            ScalingConfig: {MaximumConcurrency: !Ref FanoutConcurrency}

  FanoutRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{Effect: Allow, Action: "sts:AssumeRole", Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundary, !Ref AWS::NoValue]
      ManagedPolicyArns:
        - !Ref SyncPolicy
        - !If [InSubnets, !Ref SubnetPolicy, !Ref AWS::NoValue]
        - !If [IsTraced, !Ref TracingPolicy, !Ref AWS::NoValue]
      Policies:
        - PolicyName: fanout
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !GetAtt FanoutLogs.Arn
              - Effect: Allow
                Action: ["sqs:ReceiveMessage", "sqs:DeleteMessage", "sqs:GetQueueAttributes", "sqs:ChangeMessageVisibility"]
                Resource: !GetAtt ChangesQueue.Arn
              - Effect: Allow
                Action: ["s3:GetObject", "s3:PutObject", "s3:AbortMultipartUpload", "s3:DeleteObject"]
                Resource: !Sub ${Bucket.Arn}/media/*
              - Effect: Allow
                Action: ["ssm:GetParameter", "ssm:GetParameters"]
                Resource:
                  - !Sub arn:${AWS::Partition}:ssm:${AWS::Region}:${AWS::AccountId}:parameter/postferry/${Environment}/password/*
                  # To pair a site that was down during an apply.
                  - !Sub arn:${AWS::Partition}:ssm:${AWS::Region}:${AWS::AccountId}:parameter/postferry/${Environment}/signing/*

  FanoutLogs:
    Type: AWS::Logs::LogGroup
    Properties:
      LogGroupName: !Sub /postferry/${Environment}/fanout
      RetentionInDays: !Ref LogRetentionDays

  DeliverFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: go1.x}
    Properties:
      CodeUri: functions/deliver
      Role: !GetAtt DeliverRole.Arn
      LoggingConfig: {LogGroup: !Ref DeliverLogs}
      VpcConfig: !If
        - InSubnets
        - {SubnetIds: !Split [",", !Ref SubnetIds], SecurityGroupIds: !Split [",", !Ref SecurityGroupIds]}
        - !Ref AWS::NoValue
      Timeout: 600
      RecursiveLoop: Allow
      Events:
        Deliveries:
          Type: SQS
          Properties:
            Queue: !GetAtt DeliveriesQueue.Arn
            BatchSize: 1
            FunctionResponseTypes: [ReportBatchItemFailures]
            ScalingConfig: {MaximumConcurrency: !Ref DeliverConcurrency}

  DeliverRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{Effect: Allow, Action: "sts:AssumeRole", Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundary, !Ref AWS::NoValue]
      ManagedPolicyArns:
        - !Ref SyncPolicy
        - !If [InSubnets, !Ref SubnetPolicy, !Ref AWS::NoValue]
        - !If [IsTraced, !Ref TracingPolicy, !Ref AWS::NoValue]
      Policies:
        - PolicyName: deliver
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !GetAtt DeliverLogs.Arn
              - Effect: Allow
                Action: ["sqs:ReceiveMessage", "sqs:DeleteMessage", "sqs:GetQueueAttributes", "sqs:ChangeMessageVisibility"]
                Resource: !GetAtt DeliveriesQueue.Arn
              - Effect: Allow
                Action: ["s3:GetObject", "s3:PutObject", "s3:AbortMultipartUpload", "s3:DeleteObject"]
                Resource: !Sub ${Bucket.Arn}/media/*
              - Effect: Allow
                Action: ["ssm:GetParameter", "ssm:GetParameters"]
                Resource: !Sub arn:${AWS::Partition}:ssm:${AWS::Region}:${AWS::AccountId}:parameter/postferry/${Environment}/password/*

  DeliverLogs:
    Type: AWS::Logs::LogGroup
    Properties:
      LogGroupName: !Sub /postferry/${Environment}/deliver
      RetentionInDays: !Ref LogRetentionDays

  SchedulerFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: go1.x}
    Properties:
      CodeUri: functions/scheduler
      Role: !GetAtt SchedulerRole.Arn
      LoggingConfig: {LogGroup: !Ref SchedulerLogs}
      # It sends the alerts, whose receivers may be as private as the sites.
      VpcConfig: !If
        - InSubnets
        - {SubnetIds: !Split [",", !Ref SubnetIds], SecurityGroupIds: !Split [",", !Ref SecurityGroupIds]}
        - !Ref AWS::NoValue
      Timeout: 55
      RecursiveLoop: Allow
      Environment:
        Variables:
          CHANGES_DEAD_LETTERS_URL: !Ref ChangesDeadLetters
          DELIVERIES_DEAD_LETTERS_URL: !Ref DeliveriesDeadLetters
          TIMERS_DEAD_LETTERS_URL: !Ref TimersDeadLetters
      # The next tick does what a failed one left.
      EventInvokeConfig: {MaximumRetryAttempts: 0, MaximumEventAgeInSeconds: 60}
      Events:
        Tick:
          Type: ScheduleV2
          Properties:
            Name: !Sub postferry-${Environment}-tick
            ScheduleExpression: rate(1 minute)
            PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundary, !Ref AWS::NoValue]
            RetryPolicy: {MaximumRetryAttempts: 0}
        Timers:
          Type: SQS
          Properties:
            Queue: !GetAtt TimersQueue.Arn
            BatchSize: 1
            FunctionResponseTypes: [ReportBatchItemFailures]
            ScalingConfig: {MaximumConcurrency: 2}

  SchedulerRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{Effect: Allow, Action: "sts:AssumeRole", Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundary, !Ref AWS::NoValue]
      ManagedPolicyArns:
        - !Ref SyncPolicy
        - !If [InSubnets, !Ref SubnetPolicy, !Ref AWS::NoValue]
        - !If [IsTraced, !Ref TracingPolicy, !Ref AWS::NoValue]
      Policies:
        - PolicyName: scheduler
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !GetAtt SchedulerLogs.Arn
              - Effect: Allow
                Action: ["sqs:ReceiveMessage", "sqs:DeleteMessage", "sqs:GetQueueAttributes", "sqs:ChangeMessageVisibility"]
                Resource: !GetAtt TimersQueue.Arn
              # For alerts.
              - Effect: Allow
                Action: sqs:GetQueueAttributes
                Resource:
                  - !GetAtt ChangesDeadLetters.Arn
                  - !GetAtt DeliveriesDeadLetters.Arn
                  - !GetAtt TimersDeadLetters.Arn
              - Effect: Allow
                Action: ["ssm:GetParameter", "ssm:GetParameters"]
                Resource: !Sub arn:${AWS::Partition}:ssm:${AWS::Region}:${AWS::AccountId}:parameter/postferry/${Environment}/notify/*

  SchedulerLogs:
    Type: AWS::Logs::LogGroup
    Properties:
      LogGroupName: !Sub /postferry/${Environment}/scheduler
      RetentionInDays: !Ref LogRetentionDays

  ApiFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: go1.x}
    Properties:
      CodeUri: functions/api
      Role: !GetAtt ApiRole.Arn
      LoggingConfig: {LogGroup: !Ref ApiLogs}
      VpcConfig: !If
        - InSubnets
        - {SubnetIds: !Split [",", !Ref SubnetIds], SecurityGroupIds: !Split [",", !Ref SecurityGroupIds]}
        - !Ref AWS::NoValue
      Timeout: 29
      # Lambda's share of a processor goes by memory, and a status makes a dozen requests for each site.
      MemorySize: 1024
      Environment:
        Variables:
          CHANGES_DEAD_LETTERS_URL: !Ref ChangesDeadLetters
          DELIVERIES_DEAD_LETTERS_URL: !Ref DeliveriesDeadLetters
          TIMERS_DEAD_LETTERS_URL: !Ref TimersDeadLetters
      Events:
        Requests:
          Type: HttpApi
          Properties: {ApiId: !Ref HttpApi, Method: ANY, Path: "/v1/{proxy+}"}
        Health:
          Type: HttpApi
          Properties: {ApiId: !Ref HttpApi, Method: GET, Path: /healthz}
        Metrics:
          Type: HttpApi
          Properties: {ApiId: !Ref HttpApi, Method: GET, Path: /metrics}
        Console:
          Type: HttpApi
          Properties: {ApiId: !Ref HttpApi, Method: GET, Path: /console}
        ConsolePages:
          Type: HttpApi
          Properties: {ApiId: !Ref HttpApi, Method: ANY, Path: "/console/{proxy+}"}

  ApiRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{Effect: Allow, Action: "sts:AssumeRole", Principal: {Service: lambda.amazonaws.com}}]
      PermissionsBoundary: !If [HasBoundary, !Ref PermissionsBoundary, !Ref AWS::NoValue]
      ManagedPolicyArns:
        - !Ref SyncPolicy
        - !If [InSubnets, !Ref SubnetPolicy, !Ref AWS::NoValue]
        - !If [IsTraced, !Ref TracingPolicy, !Ref AWS::NoValue]
      Policies:
        - PolicyName: api
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: ["logs:CreateLogStream", "logs:PutLogEvents"]
                Resource: !GetAtt ApiLogs.Arn
              - Effect: Allow
                Action: ["s3:GetObject", "s3:PutObject", "s3:AbortMultipartUpload", "s3:DeleteObject"]
                Resource: !Sub ${Bucket.Arn}/media/*
              - Effect: Allow
                Action: ["sqs:GetQueueAttributes", "sqs:ReceiveMessage", "sqs:DeleteMessage"]
                Resource:
                  - !GetAtt ChangesDeadLetters.Arn
                  - !GetAtt DeliveriesDeadLetters.Arn
                  - !GetAtt TimersDeadLetters.Arn
              - Effect: Allow
                Action: ["ssm:GetParameter", "ssm:GetParameters", "ssm:PutParameter", "ssm:DeleteParameter"]
                Resource:
                  - !Sub arn:${AWS::Partition}:ssm:${AWS::Region}:${AWS::AccountId}:parameter/postferry/${Environment}/signing/*
                  - !Sub arn:${AWS::Partition}:ssm:${AWS::Region}:${AWS::AccountId}:parameter/postferry/${Environment}/password/*
                  - !Sub arn:${AWS::Partition}:ssm:${AWS::Region}:${AWS::AccountId}:parameter/postferry/${Environment}/notify/*
              - Effect: Allow
                Action: ["ssm:GetParameter", "ssm:GetParameters"]
                Resource: !Sub arn:${AWS::Partition}:ssm:${AWS::Region}:${AWS::AccountId}:parameter/postferry/${Environment}/admin-token

  ApiLogs:
    Type: AWS::Logs::LogGroup
    Properties:
      LogGroupName: !Sub /postferry/${Environment}/api
      RetentionInDays: !Ref LogRetentionDays

  # Alarms

  AlarmTopic:
    Type: AWS::SNS::Topic

  AlarmSubscription:
    Type: AWS::SNS::Subscription
    Condition: HasAlarmEmail
    Properties: {TopicArn: !Ref AlarmTopic, Protocol: email, Endpoint: !Ref AlarmEmail}

  FailedSyncsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub postferry-${Environment}-failed-syncs
      AlarmDescription: A post could not be synced. See docs/reference/alarms.md.
      Namespace: Postferry
      MetricName: Failed
      Dimensions: [{Name: Environment, Value: !Ref Environment}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]
      OKActions: [!Ref AlarmTopic]

  PausedSiteAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub postferry-${Environment}-paused-site
      AlarmDescription: A site has been paused for ten minutes. See docs/reference/alarms.md.
      Namespace: Postferry
      MetricName: PausedSites
      Dimensions: [{Name: Environment, Value: !Ref Environment}]
      Statistic: Minimum
      Period: 300
      EvaluationPeriods: 2
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: ignore
      AlarmActions: [!Ref AlarmTopic]
      OKActions: [!Ref AlarmTopic]

  # An alarm notifies only when its state changes. So this one ends by itself, to be ready for the next site.
  SiteDownAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub postferry-${Environment}-site-down
      AlarmDescription: One more site has been down for ten minutes. See docs/reference/alarms.md.
      Namespace: Postferry
      MetricName: NewlyDownSites
      Dimensions: [{Name: Environment, Value: !Ref Environment}]
      Statistic: Maximum
      Period: 60
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  OldChangeAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub postferry-${Environment}-old-change
      AlarmDescription: A change has waited for more than 15 minutes. See docs/reference/alarms.md.
      Namespace: Postferry
      MetricName: OldestUndeliveredAge
      Dimensions: [{Name: Environment, Value: !Ref Environment}]
      # A site that is resumed has five minutes to catch up.
      Statistic: Minimum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 900
      TreatMissingData: ignore
      AlarmActions: [!Ref AlarmTopic]
      OKActions: [!Ref AlarmTopic]

  ChangesBacklogAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub postferry-${Environment}-changes-backlog
      AlarmDescription: A notice has not been read for 15 minutes. See docs/reference/alarms.md.
      Namespace: AWS/SQS
      MetricName: ApproximateAgeOfOldestMessage
      Dimensions: [{Name: QueueName, Value: !GetAtt ChangesQueue.QueueName}]
      Statistic: Maximum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 900
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]
      OKActions: [!Ref AlarmTopic]

  FailedActionsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub postferry-${Environment}-failed-actions
      AlarmDescription: A timed action or a scheduled job failed. See docs/reference/alarms.md.
      Namespace: Postferry
      MetricName: FailedActions
      Dimensions: [{Name: Environment, Value: !Ref Environment}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  LateActionAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub postferry-${Environment}-late-action
      AlarmDescription: A timed action is more than ten minutes late. See docs/reference/alarms.md.
      Namespace: Postferry
      MetricName: ActionLateness
      Dimensions: [{Name: Environment, Value: !Ref Environment}]
      Statistic: Minimum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 600
      TreatMissingData: ignore
      AlarmActions: [!Ref AlarmTopic]
      OKActions: [!Ref AlarmTopic]

  DriftAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub postferry-${Environment}-drift
      AlarmDescription: A scheduled verify found copies that differ. See docs/reference/alarms.md.
      Namespace: Postferry
      MetricName: Drift
      Dimensions: [{Name: Environment, Value: !Ref Environment}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  SilentSchedulerAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub postferry-${Environment}-silent-scheduler
      AlarmDescription: The scheduler has not run for ten minutes. See docs/reference/alarms.md.
      Namespace: Postferry
      MetricName: SchedulerTicks
      Dimensions: [{Name: Environment, Value: !Ref Environment}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 2
      ComparisonOperator: LessThanThreshold
      Threshold: 1
      TreatMissingData: breaching
      AlarmActions: [!Ref AlarmTopic]
      OKActions: [!Ref AlarmTopic]

  DeadLettersAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub postferry-${Environment}-dead-letters
      AlarmDescription: A message failed five times. See docs/reference/alarms.md.
      Metrics:
        - {Id: total, Expression: SUM(METRICS())}
        - Id: changes
          ReturnData: false
          MetricStat:
            Metric: {Namespace: AWS/SQS, MetricName: ApproximateNumberOfMessagesVisible, Dimensions: [{Name: QueueName, Value: !GetAtt ChangesDeadLetters.QueueName}]}
            Stat: Maximum
            Period: 300
        - Id: deliveries
          ReturnData: false
          MetricStat:
            Metric: {Namespace: AWS/SQS, MetricName: ApproximateNumberOfMessagesVisible, Dimensions: [{Name: QueueName, Value: !GetAtt DeliveriesDeadLetters.QueueName}]}
            Stat: Maximum
            Period: 300
        - Id: timers
          ReturnData: false
          MetricStat:
            Metric: {Namespace: AWS/SQS, MetricName: ApproximateNumberOfMessagesVisible, Dimensions: [{Name: QueueName, Value: !GetAtt TimersDeadLetters.QueueName}]}
            Stat: Maximum
            Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: ignore
      AlarmActions: [!Ref AlarmTopic]
      OKActions: [!Ref AlarmTopic]

  FunctionErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub postferry-${Environment}-function-errors
      AlarmDescription: A function failed, timed out or ran out of memory. See docs/reference/alarms.md.
      Metrics:
        - {Id: total, Expression: SUM(METRICS())}
        - Id: receiver
          ReturnData: false
          MetricStat:
            Metric: {Namespace: AWS/Lambda, MetricName: Errors, Dimensions: [{Name: FunctionName, Value: !Ref ReceiverFunction}]}
            Stat: Sum
            Period: 300
        - Id: fanout
          ReturnData: false
          MetricStat:
            Metric: {Namespace: AWS/Lambda, MetricName: Errors, Dimensions: [{Name: FunctionName, Value: !Ref FanoutFunction}]}
            Stat: Sum
            Period: 300
        - Id: deliver
          ReturnData: false
          MetricStat:
            Metric: {Namespace: AWS/Lambda, MetricName: Errors, Dimensions: [{Name: FunctionName, Value: !Ref DeliverFunction}]}
            Stat: Sum
            Period: 300
        - Id: scheduler
          ReturnData: false
          MetricStat:
            Metric: {Namespace: AWS/Lambda, MetricName: Errors, Dimensions: [{Name: FunctionName, Value: !Ref SchedulerFunction}]}
            Stat: Sum
            Period: 300
        - Id: api
          ReturnData: false
          MetricStat:
            Metric: {Namespace: AWS/Lambda, MetricName: Errors, Dimensions: [{Name: FunctionName, Value: !Ref ApiFunction}]}
            Stat: Sum
            Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]
      OKActions: [!Ref AlarmTopic]

  ApiErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub postferry-${Environment}-api-errors
      AlarmDescription: The HTTP API answers with server errors. See docs/reference/alarms.md.
      Namespace: AWS/ApiGateway
      MetricName: 5xx
      Dimensions: [{Name: ApiId, Value: !Ref HttpApi}]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      ComparisonOperator: GreaterThanThreshold
      Threshold: 4
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]
      OKActions: [!Ref AlarmTopic]

  Dashboard:
    Type: AWS::CloudWatch::Dashboard
    Properties:
      DashboardName: !Sub postferry-${Environment}-${AWS::Region}
      DashboardBody: !Sub |
        {"widgets": [
          {"type": "metric", "width": 8, "height": 6, "properties": {
            "title": "Posts", "region": "${AWS::Region}", "stat": "Sum", "period": 60, "metrics": [
              ["Postferry", "Synced", "Environment", "${Environment}"],
              ["Postferry", "Failed", "Environment", "${Environment}"],
              ["Postferry", "Conflicts", "Environment", "${Environment}"]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {
            "title": "From change to copy (ms)", "region": "${AWS::Region}", "stat": "p95", "period": 60, "metrics": [
              ["Postferry", "Lag", "Environment", "${Environment}"],
              ["Postferry", "Lag", "Environment", "${Environment}", {"stat": "p50"}]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {
            "title": "Oldest undelivered change (s) and paused sites", "region": "${AWS::Region}", "stat": "Maximum", "period": 60, "metrics": [
              ["Postferry", "OldestUndeliveredAge", "Environment", "${Environment}"],
              ["Postferry", "PausedSites", "Environment", "${Environment}", {"yAxis": "right"}]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {
            "title": "Waiting messages", "region": "${AWS::Region}", "stat": "Maximum", "period": 60, "metrics": [
              ["AWS/SQS", "ApproximateNumberOfMessagesVisible", "QueueName", "${ChangesQueue.QueueName}", {"label": "changes"}],
              ["AWS/SQS", "ApproximateNumberOfMessagesVisible", "QueueName", "${DeliveriesQueue.QueueName}", {"label": "deliveries"}],
              ["AWS/SQS", "ApproximateNumberOfMessagesVisible", "QueueName", "${TimersQueue.QueueName}", {"label": "timers"}]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {
            "title": "Dead letters", "region": "${AWS::Region}", "stat": "Maximum", "period": 60, "metrics": [
              ["AWS/SQS", "ApproximateNumberOfMessagesVisible", "QueueName", "${ChangesDeadLetters.QueueName}", {"label": "changes"}],
              ["AWS/SQS", "ApproximateNumberOfMessagesVisible", "QueueName", "${DeliveriesDeadLetters.QueueName}", {"label": "deliveries"}],
              ["AWS/SQS", "ApproximateNumberOfMessagesVisible", "QueueName", "${TimersDeadLetters.QueueName}", {"label": "timers"}]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {
            "title": "HTTP requests", "region": "${AWS::Region}", "stat": "Sum", "period": 60, "metrics": [
              ["AWS/ApiGateway", "Count", "ApiId", "${HttpApi}"],
              ["AWS/ApiGateway", "4xx", "ApiId", "${HttpApi}"],
              ["AWS/ApiGateway", "5xx", "ApiId", "${HttpApi}"]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {
            "title": "Function errors", "region": "${AWS::Region}", "stat": "Sum", "period": 60, "metrics": [
              ["AWS/Lambda", "Errors", "FunctionName", "${ReceiverFunction}", {"label": "receiver"}],
              ["AWS/Lambda", "Errors", "FunctionName", "${FanoutFunction}", {"label": "fanout"}],
              ["AWS/Lambda", "Errors", "FunctionName", "${DeliverFunction}", {"label": "deliver"}],
              ["AWS/Lambda", "Errors", "FunctionName", "${SchedulerFunction}", {"label": "scheduler"}],
              ["AWS/Lambda", "Errors", "FunctionName", "${ApiFunction}", {"label": "api"}]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {
            "title": "Function throttles", "region": "${AWS::Region}", "stat": "Sum", "period": 60, "metrics": [
              ["AWS/Lambda", "Throttles", "FunctionName", "${ReceiverFunction}", {"label": "receiver"}],
              ["AWS/Lambda", "Throttles", "FunctionName", "${FanoutFunction}", {"label": "fanout"}],
              ["AWS/Lambda", "Throttles", "FunctionName", "${DeliverFunction}", {"label": "deliver"}],
              ["AWS/Lambda", "Throttles", "FunctionName", "${SchedulerFunction}", {"label": "scheduler"}],
              ["AWS/Lambda", "Throttles", "FunctionName", "${ApiFunction}", {"label": "api"}]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {
            "title": "Scheduler ticks", "region": "${AWS::Region}", "stat": "Sum", "period": 60, "metrics": [
              ["Postferry", "SchedulerTicks", "Environment", "${Environment}"]]}}
        ]}

Outputs:
  HubUrl:
    Description: The value for POSTFERRY_HUB.
    Value: !Sub https://${HttpApi}.execute-api.${AWS::Region}.${AWS::URLSuffix}
  TableName:
    Description: The table in use.
    Value: !If [HasRestoredTable, !Ref RestoredTable, !Ref Table]
  BucketName:
    Description: The bucket of documents and media.
    Value: !Ref Bucket
  ChangesQueueUrl:
    Description: The queue that make smoke sends its message to.
    Value: !Ref ChangesQueue
  SchedulerFunctionName:
    Description: The function that make smoke has tick.
    Value: !Ref SchedulerFunction
  AlarmTopicArn:
    Description: The topic that every alarm notifies.
    Value: !Ref AlarmTopic
