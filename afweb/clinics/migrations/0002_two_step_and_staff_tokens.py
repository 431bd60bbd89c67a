from typing import Any

from django.db import migrations, models


def mark_tokens_made_by_another(apps: Any, schema_editor: Any) -> None:
    """The audit trail says who made each token, and with which other token."""
    tokens = apps.get_model("clinics", "Token").objects
    events = apps.get_model("clinics", "AuditEvent").objects
    prefixes = set()
    for event in events.filter(action="created", target_type="token").exclude(user=None).order_by("at"):
        token = tokens.filter(pk=event.target_id).first()
        if token and (token.user_id != event.user_id or event.token_prefix in prefixes):
            tokens.filter(pk=token.pk).update(staff_only=True)
            prefixes.add(token.prefix)


class Migration(migrations.Migration):
    dependencies = [
        ("clinics", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="clinic",
            name="require_two_step",
            field=models.BooleanField(
                default=False,
                help_text="Whoever has not turned it on must do so before anything else. API tokens go on working.",
                verbose_name="require two-step sign-in",
            ),
        ),
        migrations.AddField(
            model_name="token",
            name="staff_only",
            field=models.BooleanField(
                default=False,
                help_text="An admin has seen its key, so it acts as staff whatever its user's role becomes.",
            ),
        ),
        migrations.RunPython(mark_tokens_made_by_another, migrations.RunPython.noop),
    ]
