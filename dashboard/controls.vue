<template>
  <fieldset class="st-panel st-controls" :disabled="!online">
    <form class="st-field" @submit.prevent="announce">
      <label class="st-label" for="st-part">Next part</label>
      <div class="st-row">
        <input
          id="st-part"
          ref="part"
          v-model="part"
          placeholder="Scan or type its number"
          autocomplete="off"
          autocapitalize="off"
          spellcheck="false"
        />
        <button class="st-button st-main">Enter</button>
      </div>
    </form>
    <div class="st-field">
      <label class="st-label" for="st-recipe">Recipe</label>
      <select id="st-recipe" :value="chosen" @change="choose">
        <option value="" hidden>{{ recipeName }}</option>
        <option v-for="(name, i) in choices" :value="i">{{ name ?? 'Default limits' }}</option>
      </select>
    </div>
    <dl class="st-figures st-limits">
      <div v-for="[name, value] in figures">
        <dt>{{ name }}</dt>
        <dd>{{ value }}</dd>
      </div>
    </dl>
    <div v-if="forgetting" class="st-row st-actions">
      <button class="st-button st-main" @click="command({ teach: false })">Forget the envelope</button>
      <button class="st-button" @click="forgetting = false">Keep it</button>
    </div>
    <div v-else class="st-row st-actions">
      <button class="st-button" @click="command({ tare: true })">{{ taring ? 'Taring…' : 'Tare' }}</button>
      <button class="st-button" :disabled="!!teaching" @click="command({ teach: true })">Teach</button>
      <button class="st-button" :disabled="!taught && !teaching" @click="forgetting = true">Forget</button>
    </div>
  </fieldset>
</template>

<script>
export default {
  data() {
    return { judging: [], problems: [], online: false, unit: '', part: '', forgetting: false };
  },
  computed: {
    choices() {
      return this.judging.length > 0 ? [null, ...this.judging[0].recipes] : [];
    },
    refused() {
      return this.problems.includes('no recipe');
    },
    recipeName() {
      if (this.refused) return 'Choose a recipe';
      return [...new Set(this.judging.map(({ recipe }) => recipe ?? 'Default limits'))].join(', ');
    },
    // Blank for a recipe that is not in the list, or where the sensors differ.
    chosen() {
      const index = this.choices.findIndex((name) =>
        this.judging.every(({ recipe }) => recipe === (name ?? undefined)),
      );
      return index < 0 || this.refused ? '' : index;
    },
    taring() {
      return this.problems.includes('taring');
    },
    teaching() {
      return this.judging.find(({ teaching }) => teaching)?.teaching;
    },
    taught() {
      return this.judging.some(({ taught }) => taught);
    },
    figures() {
      const limits = this.refused ? [] : this.judging.map(({ limits }) => limits);
      const each = (describe) => [...new Set(limits.map(describe))].join(' / ') || '–';
      const seconds = (ms) => (ms === undefined ? ms : ms / 1000);
      const envelope = this.teaching
        ? `teaching ${this.teaching.done}/${this.teaching.presses}`
        : each((_, i) => (this.judging[i].taught ? 'taught' : 'none'));
      return [
        ['Peak', each(({ low, high }) => this.range(low, high, this.unit))],
        ['Trigger', each(({ trigger }) => `${trigger} ${this.unit}`)],
        [
          'Duration',
          each(({ minDuration, maxDuration }) => this.range(seconds(minDuration), seconds(maxDuration), 's')),
        ],
        ['Envelope', envelope],
        ...(limits[0]?.windows ?? []).map(({ from, to, low, high }) => [
          `${from} – ${to} ms`,
          this.range(low, high, this.unit),
        ]),
      ];
    },
  },
  methods: {
    range(low, high, unit) {
      if (low === undefined) return high === undefined ? 'any' : `≤ ${high} ${unit}`;
      return high === undefined ? `≥ ${low} ${unit}` : `${low} – ${high} ${unit}`;
    },
    command(fields) {
      this.forgetting = false;
      this.send(fields);
    },
    announce() {
      if (this.part.trim() !== '') this.command({ part: this.part });
      this.part = '';
    },
    // The list shows what the monitor holds, never what was merely asked for.
    choose({ target }) {
      this.command({ recipe: this.choices[target.value] });
      target.value = this.chosen;
    },
    // A scanner is a keyboard. Its text must not change the recipe, nor its Enter press the last button again.
    catchScan({ key, target, ctrlKey, metaKey, altKey }) {
      if (/^\S$/u.test(key) && !ctrlKey && !metaKey && !altKey && !target.matches('input, textarea'))
        this.$refs.part.focus();
    },
    // The dashboard would keep a command until it has connected again, and another part may have come by then.
    lose() {
      this.online = false;
    },
  },
  mounted() {
    this.$socket.on(`msg-input:${this.id}`, ({ payload, unit }) => {
      this.unit = unit ?? this.unit;
      if (!payload.judging) return;
      this.online = true;
      this.judging = payload.judging;
      this.problems = payload.problems.map(({ code }) => code);
    });
    this.$socket.on('disconnect', this.lose);
    document.addEventListener('keydown', this.catchScan);
  },
  unmounted() {
    this.$socket.off('disconnect', this.lose);
    document.removeEventListener('keydown', this.catchScan);
  },
};
</script>

<style>
.st-controls {
  justify-content: space-between;
  gap: 0.5em;
  border: 0;
}
.st-controls :is(.st-row, #st-recipe) {
  font-size: 1.1em;
}
.st-controls input,
.st-actions button {
  flex: 1;
}
.st-card .st-controls:disabled :disabled {
  opacity: 1;
}
.st-controls .st-limits {
  display: grid;
  grid-template-columns: 1fr 1fr;
  column-gap: 1em;
}
</style>
