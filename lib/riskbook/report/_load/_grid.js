// The table of _grid.py. A user's text is only ever set as text, never as markup.

const BUTTON = "jupyter-widgets jupyter-button";

/** Add an element to `parent`, with these properties. */
function add(parent, tag, properties = {}) {
    return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

/** Add the row of lists, and the row of the user's own headings. */
function drawHead(head, table, send) {
    const lists = add(head, "tr"), headings = add(head, "tr");
    add(lists, "th", { textContent: "holds" });
    add(headings, "th", { textContent: "row" });
    for (const [column, { heading, role, used, name, percent, may_be_percent }] of table.columns.entries()) {
        const className = used ? "" : "riskbook-unused";
        const list = add(add(lists, "td", { className }), "select", { ariaLabel: `Role of ${heading}` });
        for (const [value, textContent] of table.roles) add(list, "option", { value, textContent });
        list.value = role;
        list.disabled = !table.editable;
        // A closed list has room for the role's name, and not for its meaning.
        const [chosen] = list.selectedOptions;
        if (chosen) [list.title, chosen.textContent] = [role ? chosen.textContent : name, name];
        list.onchange = () => send({ column, role: list.value });
        const cell = add(headings, "th", { textContent: heading, scope: "col", className });
        if (may_be_percent && table.editable) {
            const label = add(cell, "label");
            const tick = add(label, "input", { type: "checkbox", checked: percent, ariaLabel: `${heading} in %` });
            tick.onchange = () => send({ column, percent: tick.checked });
            label.append("in %");
        }
    }
}

/** Add one row: a tick that says whether it is used, and its cells. */
function drawRow(body, table, row, send) {
    const line = add(body, "tr");
    line.classList.toggle("riskbook-wrong", row.wrong);
    line.classList.toggle("riskbook-left-out", !row.used);
    const side = add(add(line, "th", { scope: "row" }), "label");
    if (table.editable) {
        const tick = add(side, "input", { type: "checkbox", checked: row.used, ariaLabel: `Use row ${row.number}` });
        tick.onchange = () => send({ rows: [row.number], used: tick.checked });
    }
    side.append(row.number);
    for (const [column, text] of row.cells.entries()) {
        const { heading, used } = table.columns[column];
        const box = add(add(line, "td", { className: used ? "" : "riskbook-unused" }), "input", {
            defaultValue: text,
            title: text,
            readOnly: !table.editable,
            ariaLabel: `${heading}, row ${row.number}`,
            ariaInvalid: String(row.bad.includes(column)),
            className: row.typed.includes(column) ? "riskbook-typed" : "",
        });
        // Not `onchange`, which misses text that was carried over from before the last drawing.
        box.onblur = () => {
            if (box.value === box.defaultValue || !send({ row: row.number, column, text: box.value })) return;
            box.defaultValue = box.value;
        };
        box.onkeydown = event => { if (event.key === "Enter") box.onblur(); };
    }
}

/** Add the caption and, if several rows are wrong, a button that leaves them all out. */
function drawFoot(foot, table, send) {
    const rows = table.rows.filter(row => row.wrong).map(row => row.number);
    if (table.editable && rows.length > 2) {
        const button = add(foot, "button", { className: BUTTON, textContent: `Leave out the ${rows.length} marked rows` });
        button.onclick = () => send({ rows, used: false });
    }
    foot.append(table.caption);
}

async function render({ model, el }) {
    const channel = await model.widget_manager.get_model(model.get("channel_id"));
    el.classList.add("riskbook-roles", "tex2jax_ignore", "mathjax_ignore");
    el.dataset.lmSuppressShortcuts = "true";  // Or JupyterLab takes a letter typed in a list for a command.
    const frame = add(el, "div", { className: "riskbook-rows" }), foot = add(el, "p");
    let drawing = false;

    /** Tell the kernel, unless a box has lost the cursor only because it is being drawn again. */
    function send(action) {
        if (!drawing) channel.send(action);
        return !drawing;
    }

    function draw() {
        const table = channel.get("table");
        if (!table?.columns) return;
        const active = frame.contains(document.activeElement) ? document.activeElement : null;
        const { scrollLeft, scrollTop } = frame;
        drawing = true;
        frame.replaceChildren();
        foot.replaceChildren();
        drawing = false;
        const grid = add(frame, "table", { ariaLabel: `Table of ${table.name}` });
        drawHead(add(grid, "thead"), table, send);
        const body = add(grid, "tbody");
        for (const row of table.rows) drawRow(body, table, row, send);
        drawFoot(foot, table, send);
        frame.scrollTo(scrollLeft, scrollTop);
        if (frame.scrollWidth > frame.clientWidth) foot.prepend(`Scroll sideways for all ${table.columns.length} columns. `);

        // The user may have moved on while the kernel worked. Keep their place, and what they have typed.
        const same = [...frame.querySelectorAll("input, select")].find(each => each.ariaLabel === active?.ariaLabel);
        same?.focus({ preventScroll: true });
        if (same?.type === "text" && active.value !== active.defaultValue) same.value = active.value;

        // Bring the first bad cell into view, without moving the page.
        const bad = frame.querySelector("[aria-invalid=true]") ?? frame.querySelector(".riskbook-wrong th");
        if (bad && same?.ariaInvalid !== "true") {
            const cell = bad.getBoundingClientRect(), box = frame.getBoundingClientRect();
            frame.scrollBy(Math.max(0, cell.right + 30 - box.right), cell.bottom + 50 - box.bottom);
        }
    }

    channel.on("change:table", draw);
    draw();
    return () => channel.off("change:table", draw);
}

export default { render };
