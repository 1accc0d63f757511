<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="pathway" name="Reversible pathway">
    <notes>
      <p xmlns="http://www.w3.org/1999/xhtml">Three reversible enzymes between a nutrient and a waste product, both held constant.</p>
    </notes>
    <listOfCompartments>
      <compartment id="cell" spatialDimensions="3" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="N" name="Nutrient" compartment="cell" initialConcentration="4" hasOnlySubstanceUnits="false" boundaryCondition="true" constant="false"/>
      <species id="A" name="First metabolite" compartment="cell" initialConcentration="1" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="B" name="Second metabolite" compartment="cell" initialConcentration="1" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="W" name="Waste" compartment="cell" initialConcentration="0.2" hasOnlySubstanceUnits="false" boundaryCondition="true" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="V1" value="3" constant="true"/>
      <parameter id="V2" value="2" constant="true"/>
      <parameter id="V3" value="5" constant="true"/>
      <parameter id="Keq1" value="4" constant="true"/>
      <parameter id="Keq2" value="2" constant="true"/>
      <parameter id="Keq3" value="10" constant="true"/>
    </listOfParameters>
    <listOfReactions>
      <reaction id="J1" name="Uptake" reversible="true">
        <listOfReactants>
          <speciesReference species="N" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="A" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <divide/>
              <apply>
                <times/>
                <ci> V1 </ci>
                <apply>
                  <minus/>
                  <ci> N </ci>
                  <apply>
                    <divide/>
                    <ci> A </ci>
                    <ci> Keq1 </ci>
                  </apply>
                </apply>
              </apply>
              <apply>
                <plus/>
                <cn type="integer"> 1 </cn>
                <ci> N </ci>
                <ci> A </ci>
              </apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="J2" name="Conversion" reversible="true">
        <listOfReactants>
          <speciesReference species="A" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="B" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <divide/>
              <apply>
                <times/>
                <ci> V2 </ci>
                <apply>
                  <minus/>
                  <ci> A </ci>
                  <apply>
                    <divide/>
                    <ci> B </ci>
                    <ci> Keq2 </ci>
                  </apply>
                </apply>
              </apply>
              <apply>
                <plus/>
                <cn type="integer"> 1 </cn>
                <ci> A </ci>
                <ci> B </ci>
              </apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="J3" name="Export" reversible="true">
        <listOfReactants>
          <speciesReference species="B" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="W" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <divide/>
              <apply>
                <times/>
                <ci> V3 </ci>
                <apply>
                  <minus/>
                  <ci> B </ci>
                  <apply>
                    <divide/>
                    <ci> W </ci>
                    <ci> Keq3 </ci>
                  </apply>
                </apply>
              </apply>
              <apply>
                <plus/>
                <cn type="integer"> 1 </cn>
                <ci> B </ci>
                <ci> W </ci>
              </apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
