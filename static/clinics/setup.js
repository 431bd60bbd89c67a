// Offers the browser's own time zone, until the form has been sent once.

const select = document.querySelector("select[name=time_zone]");
const here = Intl.DateTimeFormat().resolvedOptions().timeZone;
const untouched = select && !select.form.elements.clinic.value;
if (untouched && [...select.options].some((option) => option.value === here)) select.value = here;
