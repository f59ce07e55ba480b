{{- define "dirsync.name" -}}
{{- ternary .Release.Name (printf "%s-dirsync" .Release.Name) (contains "dirsync" .Release.Name) | trunc 53 | trimSuffix "-" -}}
{{- end }}

{{/* For objects outside the release's namespace, where two releases may have one name. */}}
{{- define "dirsync.qualifiedName" -}}
{{ include "dirsync.name" . }}:{{ .Release.Namespace }}
{{- end }}

{{- define "dirsync.image" -}}
{{- $tag := .Values.image.tag | default .Chart.AppVersion -}}
{{ .Values.image.repository }}:{{ kindIs "string" $tag | ternary $tag (int64 $tag) }}
{{- end }}

{{- define "dirsync.selectorLabels" -}}
app.kubernetes.io/name: dirsync
app.kubernetes.io/instance: {{ .Release.Name | quote }}
app.kubernetes.io/component: operator
{{- end }}

{{- define "dirsync.labels" -}}
{{ include "dirsync.selectorLabels" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
{{- end }}

{{- define "dirsync.metadata" -}}
name: {{ include "dirsync.name" . }}
namespace: {{ .Release.Namespace | quote }}
labels:
  {{- include "dirsync.labels" . | nindent 2 }}
{{- end }}

{{- define "dirsync.runSettings" -}}
{{- $image := dict "imagePullPolicy" .Values.image.pullPolicy "imagePullSecrets" .Values.imagePullSecrets -}}
{{- merge $image .Values.runs | toPrettyJson -}}
{{- end }}

{{- define "dirsync.subjects" -}}
subjects:
  - kind: ServiceAccount
    name: {{ include "dirsync.name" . }}
    namespace: {{ .Release.Namespace | quote }}
{{- end }}
